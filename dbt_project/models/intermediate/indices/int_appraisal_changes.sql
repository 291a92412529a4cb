-- A home's appraisal of one date is the same at each of its sales, so changes show where a new round starts.
{% set sales = ref('pyhousing', 'int_sales') %}
{% set pairs = ref('pyhousing', 'int_pairs') %}
{% set segments = ref('pyhousing', 'int_segments') %}
{# In logs. A smaller change is rounding, and a larger one is a new building, which counts only so far. #}
{% set least_change, most_change = 0.005, 1 %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'round': 'integer', 'first_month': 'bigint',
    'second_month': 'bigint', 'n_pairs': 'bigint', 'n_up': 'bigint', 'n_down': 'bigint', 'total_change': 'double',
}) }}

{% for fit in pyhousing.simple_fits('spar') if not fit.refit %}
    {% for each in fit.appraisals %}
        {% set appraised -%}
            select _position, {{ pyhousing.segment(fit) }} as segment, {{ pyhousing.positive(each.sql) }} as appraisal
            from {{ pyhousing.sales_of(fit, sales) }}
        {%- endset %}
        union all
        select
            {{ pyhousing.literal(fit.name) }} as fit_name,
            segment_number,
            {{ loop.index0 }} as round,
            first_month,
            second_month,
            count(*) as n_pairs,
            count(*) filter (change > {{ least_change }}) as n_up,
            count(*) filter (change < -{{ least_change }}) as n_down,
            sum(least(greatest(change, -{{ most_change }}), {{ most_change }})) as total_change
        from (
            select
                sold.segment_number,
                {{ pyhousing.period_number('pairs.first_sale_date', 1) }} as first_month,
                {{ pyhousing.period_number('pairs.second_sale_date', 1) }} as second_month,
                ln(sold.appraisal) - ln(bought.appraisal) as change
            from {{ pairs }} as pairs
            inner join ({{ appraised }}) as bought on pairs.first_position = bought._position
            inner join ({{ pyhousing.with_segment_number(fit, appraised, segments) }}) as sold
                on pairs.second_position = sold._position
        )
        where change is not null and second_month > first_month
        group by segment_number, first_month, second_month
    {% endfor %}
{% endfor %}
