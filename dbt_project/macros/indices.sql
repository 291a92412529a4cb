{# The fits that have segments: every index. #}
{% macro indices(plan) %}
    {{ return(plan.pair_indices + plan.time_dummies + plan.simple_indices) }}
{% endmacro %}


{# Whether an index is fitted on pairs. The others use them only to be tested, and to value homes. #}
{% macro is_repeat_sales(fit) %}
    {{ return('hedonic' not in fit.method and fit.method not in ['median', 'spar']) }}
{% endmacro %}


{# The simple indices of one method that this run must fit, and their refits. #}
{% macro simple_fits(method) %}
    {% set plan = pyhousing.fit_plan() %}
    {% set fits = plan.simple_indices | rejectattr('reused_from') | list + plan.simple_refits %}
    {{ return(fits | selectattr('method', 'eq', method) | list) }}
{% endmacro %}


{# A price or an appraisal, or null where it is not a positive number. #}
{% macro positive(amount) -%}
    if(isfinite({{ amount }}) and {{ amount }} > 0, {{ amount }}, null)
{%- endmacro %}


{# A number from 0 to 1 that depends only on the home and the seed. #}
{% macro draw(id, fit) -%}
    {%- if fit.evaluate -%}
        (md5_number_lower({{ id }} || ' {{ fit.evaluate.seed }}') >> 11) / pow(2, 53)
    {%- else -%}
        0::double
    {%- endif -%}
{%- endmacro %}


{# The sales that a fit uses. A refit leaves out some homes, or the last periods. #}
{% macro sales_of(fit, sales) -%}
    {{ sales }}
    where {{ fit.where or 'true' }}
    {%- if fit.refit %}
        {%- set draw = pyhousing.draw("coalesce(property_id, 'sale ' || sale_id)", fit) %}
        and ({{ draw }} >= {{ fit.refit.low }} and {{ draw }} < {{ fit.refit.high }}) = {{ fit.refit.keeps_drawn }}
        and {{ pyhousing.period_number('sale_date', fit.months) }} + {{ fit.refit.periods_cut }}
        <= (select {{ pyhousing.period_number('max(sale_date)', fit.months) }} from {{ sales }})
    {%- endif %}
{%- endmacro %}


{% macro by_value(by) -%}
    coalesce({{ by.sql }}::varchar, '(missing)')
{%- endmacro %}


{# The combinations of `by` values that have sales or, for a hierarchical index, all of them. #}
{% macro by_values(fit, sales) -%}
    select [{% for by in fit.by %}value_{{ loop.index }}, {% endfor %}]::varchar[] as by_values
    {%- if fit.method == 'hrs' and fit.by %}
        from
            {%- for by in fit.by %}
                {{ 'cross join' if not loop.first }}
                (select distinct {{ pyhousing.by_value(by) }} as value_{{ loop.index }} from {{ sales }})
            {%- endfor %}
    {%- else %}
        from (
            select distinct true{% for by in fit.by %}, {{ pyhousing.by_value(by) }} as value_{{ loop.index }}{% endfor %}
            from {{ pyhousing.sales_of(fit, sales) }}
        )
    {%- endif %}
{%- endmacro %}


{% macro segment(fit) -%}
    {%- if fit.by -%}
        concat_ws(' / '{% for by in fit.by %}, {{ pyhousing.by_value(by) }}{% endfor %})
    {%- else -%}
        'all'
    {%- endif -%}
{%- endmacro %}


{# Adds `segment_number` to a query that has `segment`. #}
{% macro with_segment_number(fit, query, segments) -%}
    {%- if fit.by -%}
        select found.*, segments.segment_number
        from ({{ query }}) as found
        inner join {{ segments }} as segments
            on found.segment = segments.segment and segments.fit_name = {{ pyhousing.literal(fit.name) }}
    {%- else -%}
        select *, 0 as segment_number from ({{ query }})
    {%- endif -%}
{%- endmacro %}


{# A fit's name and `segment_number`, and `columns` of its sales, grouped by those that are no aggregates. #}
{% macro segment_totals(fit, columns, sales, segments) -%}
    {%- set totals -%}
        select {{ pyhousing.segment(fit) }} as segment, {{ columns }} from {{ pyhousing.sales_of(fit, sales) }}
        group by all
    {%- endset -%}
    select {{ pyhousing.literal(fit.name) }} as fit_name, * exclude (segment)
    from ({{ pyhousing.with_segment_number(fit, totals, segments) }})
{%- endmacro %}


{# Periods count from year 0, so that an empty one keeps its place. #}
{% macro period_number(day, months) -%}
    (year({{ day }}) * 12 + month({{ day }}) - 1) // {{ months }}
{%- endmacro %}


{% macro has_index_series() %}
    {{ return(pyhousing.has('indices') or pyhousing.has('valuations')) }}
{% endmacro %}


{# The series to publish. With a history, they wait for their release to be stored. #}
{% macro index_series() %}
    {% if pyhousing.has_history() %}
        {% do ref('pyhousing', 'int_releases') %}
        {{ return(ref('pyhousing', 'int_spliced_indices')) }}
    {% endif %}
    {{ return(ref('pyhousing', 'int_index_estimates')) }}
{% endmacro %}


{# `window` is in order of `period_start`. #}
{% macro a_year_before(value, window) -%}
    min({{ value }}) over ({{ window }} range between interval 1 year preceding and interval 1 year preceding)
{%- endmacro %}
