{# A fit's sales with its expressions evaluated: numbers as y, x_i and v_i, and keys as key_i. #}
{% macro regression_values(fit, sales, segments) -%}
    {%- set query -%}
        select
            *,
            (
                isfinite(y) {{ 'and isfinite(weight) and weight > 0' if fit.weights }}
                {% for variable in fit.variables %} and isfinite(x_{{ loop.index0 }}){% endfor %}
                {% for key in fit.coded %} and key_{{ loop.index0 }} is not null{% endfor %}
            ) is true as is_complete
        from (
            select
                _position,
                {{ pyhousing.segment(fit) }} as segment,
                {% for variable in fit.variables %}{{ variable.sql }} as x_{{ loop.index0 }}, {% endfor %}
                {% for multiplier in fit.multipliers %}{{ multiplier }} as v_{{ loop.index0 }}, {% endfor %}
                {% for key in fit.coded %}{{ key.sql }} as key_{{ loop.index0 }}, {% endfor %}
                {{ fit.weights ~ ' as weight,' if fit.weights }}
                {{ fit.outcome }} as y
            from {{ pyhousing.sales_of(fit, sales) }}
        )
    {%- endset -%}
    {{ pyhousing.with_segment_number(fit, query, segments) }}
{%- endmacro %}


{#
    A code for each level of each categorical term, effect, group and cluster, in the values' sort order,
    with the count of its complete sales and the sum of their positions.
#}
{% macro coded_levels(fits) %}
    {% set sales = ref('pyhousing', 'int_sales') %}
    {% set segments = ref('pyhousing', 'int_segments') %}

    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'segment_number': 'bigint', 'key_number': 'integer',
        'code': 'integer', 'label': 'varchar', 'n_sales': 'bigint', 'position_sum': 'bigint',
    }) }}

    {% for fit in fits if fit.coded %}
        {% set keys = range(fit.coded | length) %}
        union all
        select
            {{ pyhousing.literal(fit.name) }} as fit_name,
            segment_number,
            case {% for key in keys %}when key_{{ key }} is not null then {{ key }} {% endfor %}end as key_number,
            (row_number() over (
                partition by segment_number, key_number order by key_{{ keys | join(', key_') }}
            ) - 1)::integer as code,
            coalesce(key_{{ keys | join('::varchar, key_') }}::varchar) as label,
            n_sales,
            position_sum
        from (
            select
                {{ 'segment_number' if fit.by else '0 as segment_number' }},
                key_{{ keys | join(', key_') }},
                sum(is_complete::integer)::bigint as n_sales,
                sum(is_complete::integer * _position)::bigint as position_sum
            from ({{ pyhousing.regression_values(fit, sales, segments) }})
            group by {{ 'segment_number,' if fit.by }} grouping sets (key_{{ keys | join(', key_') }})
        )
        where label is not null
    {% endfor %}
{% endmacro %}


{#
    The same rows, for the right side of a join with the sales. DuckDB underestimates filtered sales, and would
    hold them all in the join's hash table. It takes a list for one row, and so hashes these instead.
#}
{% macro lookup(query) -%}
    (select unnest(list(found), max_depth := 2) from ({{ query }}) as found)
{%- endmacro %}


{# Replaces a query's key_i by its code k_i, for each of these numbers or else for all. #}
{% macro with_codes(fit, query, levels, numbers=none) -%}
    {%- set numbers = range(fit.coded | length) if numbers is none else numbers -%}
    select
        {% for number in numbers %}levels_{{ number }}.code as k_{{ number }}, {% endfor %}
        sales.* {% if numbers %}exclude (key_{{ numbers | join(', key_') }}){% endif %}
    from ({{ query }}) as sales
    {% for number in numbers %}
        {% set type = fit.coded[number].type %}
        {% set own_levels %}
            select segment_number, try_cast(label as {{ type }}) as level_value, code
            from {{ levels }}
            where fit_name = {{ pyhousing.literal(fit.name) }} and key_number = {{ number }}
        {% endset %}
        left join {{ pyhousing.lookup(own_levels) }} as levels_{{ number }}
            on
                sales.key_{{ number }}::{{ type }} = levels_{{ number }}.level_value
                {% if fit.by %}and sales.segment_number = levels_{{ number }}.segment_number{% endif %}
    {% endfor %}
{%- endmacro %}


{# Each regression's sales as numbers and codes. Dummies are never written out. #}
{% macro coded_rows(fits, levels) %}
    {% set sales = ref('pyhousing', 'int_sales') %}
    {% set segments = ref('pyhousing', 'int_segments') %}

    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'segment_number': 'bigint', '_position': 'bigint', 'is_complete': 'boolean', 'y': 'double',
    }) }}

    {% for fit in fits %}
        union all by name
        select {{ pyhousing.literal(fit.name) }} as fit_name, * exclude (segment)
        from ({{ pyhousing.with_codes(fit, pyhousing.regression_values(fit, sales, segments), levels) }})
    {% endfor %}
{% endmacro %}


{% macro without_singletons(fit, sales, segments, singletons) -%}
    {%- set own = 'select _position from ' ~ singletons ~ ' where fit_name = ' ~ pyhousing.literal(fit.name) -%}
    select * from ({{ pyhousing.regression_values(fit, sales, segments) }})
    anti join {{ pyhousing.lookup(own) }} using (_position)
{%- endmacro %}


{# The columns that are demeaned: y and x_0, x_1, ... #}
{% macro demeaned_columns(fit) %}
    {% set columns = ['y'] %}
    {% for variable in fit.variables %}{% do columns.append('x_' ~ loop.index0) %}{% endfor %}
    {{ return(columns) }}
{% endmacro %}
