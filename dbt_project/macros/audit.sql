{# What the audit compares. It is empty when the audit is off, or not yet built. #}
{% macro audit() %}
    {{ return(pyhousing.stored_plan('int_audit_plan') or {}) }}
{% endmacro %}


{# The detail of the first condition that holds. #}
{% macro first_mark(marks) -%}
    case when false then null::varchar {% for mark in marks %}when {{ mark.sql }} then {{ mark.detail }} {% endfor %}end
{%- endmacro %}


{% macro key_of(parts) -%}
    {{ 'hash(' ~ parts | join(', ') ~ ')' if parts else '0::ubigint' }}
{%- endmacro %}


{# One step of a median polish: each large enough group's median gap, and `source` less those. #}
{% macro less_medians(step, source) -%}
    {{ step.name }}_effects as materialized (
        select {{ step.by }}, median(gap) as {{ step.name }} from {{ source }}
        group by {{ step.by }}
        having count(*) >= {{ step.fewest }}
    ),

    after_{{ step.name }} as materialized (
        select {{ source }}.* replace (gap - coalesce({{ step.name }}, 0) as gap)
        from {{ source }}
        left join {{ step.name }}_effects using ({{ step.by }})
    )
{%- endmacro %}


{% macro sum_of_effects(steps) -%}
    (0{% for step in steps %} + coalesce({{ step.name }}, 0){% endfor %})
{%- endmacro %}


{# Whether `n` rows on one date, where `expected` others would share their price by chance, are no coincidence. #}
{% macro is_no_coincidence(n, expected) -%}
    ({{ n }} - 1 > {{ expected }} and ({{ n }} - 1) * ln(greatest({{ n }} - 1, 1) / ({{ expected }})) - ({{ n }} - 1) + {{ expected }} > 3)
{%- endmacro %}


{# Whether a price that stands on `n` homes is nearer to their total than to the price of one. #}
{% macro is_total(gap, n, spread) -%}
    ({{ n }} > 1 and {{ gap }} > greatest(0.6 * ln(greatest({{ n }}, 1)), 1.5 * {{ spread }}))
{%- endmacro %}


{# A gap in log price, in words. #}
{% macro times(gap) -%}
    if({{ gap }} > 0, printf('%.1f times', exp({{ gap }})), printf('%.2g times', exp({{ gap }})))
{%- endmacro %}


{# The value of `cleaning.exclude` that keeps the config's own rules, and drops every flagged sale. #}
{% macro flags_to_exclude() -%}
    {%- set cleaning = pyhousing.plan().cleaning -%}
    (
        select list(flag order by list_position({{ cleaning.flags or [] }}::varchar[], flag))::varchar
        from (
            select flag from {{ ref('pyhousing', 'audit_summary') }}
            union distinct
            select unnest({{ cleaning.exclude or [] }}::varchar[]) as flag
        )
    )
{%- endmacro %}


{# Whether a price is a sliver of its year's usual one. An early year may have nothing but such prices. #}
{% macro is_token(audit) -%}
    (price < {{ audit.nominal_share or 0 }} * greatest(coalesce(usual_price, overall_price), overall_price / 10))
{%- endmacro %}


{# The prices that occur five times as often as any near them. A price of few days counts only its days. #}
{% macro spikes(sales) -%}
    select price
    from (
        select price, count(distinct sale_date) as n_days, if(n_days > 3, count(*), n_days) as n_times
        from {{ sales }}
        group by price
        having n_days > 1
    )
    qualify n_times >= 5 * coalesce(
        max(n_times) over (order by ln(price) range between 0.4 preceding and 0.4 following exclude current row), 1
    )
{%- endmacro %}
