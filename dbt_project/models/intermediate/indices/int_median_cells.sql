-- A cell is a stratum of a segment in one period.
{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}

with

cells as (
    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'segment_number': 'bigint', 'stratum': 'bigint', 'period': 'bigint',
        'n_sold': 'bigint', 'prices': 'double[]',
    }) }}
    {% for fit in pyhousing.simple_fits('median') %}
        {% set columns -%}
            [{% for each in fit.strata %}{{ each.sql }}::varchar, {% endfor %}]::varchar[] as stratum_values,
            {{ pyhousing.period_number('sale_date', fit.months) }} as period,
            count(*) as n_sold,
            list({{ fit.price }}) filter ({{ pyhousing.positive(fit.price) }} is not null) as prices
        {%- endset %}
        union all
        select
            fit_name,
            segment_number,
            dense_rank() over (order by stratum_values) as stratum,
            period,
            n_sold,
            list_sort(prices) as prices
        from ({{ pyhousing.segment_totals(fit, columns, sales, segments) }})
    {% endfor %}
),

ranked as (
    select
        *,
        coalesce(len(prices), 0) as n_sales,
        (prices[(n_sales + 1) // 2] + prices[n_sales // 2 + 1]) / 2 as median,
        -- The prices this far from each end lie about two standard errors from the median.
        greatest(round((n_sales + 1) / 2 - sqrt(n_sales)), 1)::bigint as outer_rank,
        list_position(prices, median) as first_tied,
        n_sales + 1 - list_position(list_reverse(prices), median) as last_tied
    from cells
)

select
    fit_name,
    segment_number,
    stratum,
    period,
    n_sold,
    n_sales,
    list_sum(prices) as value,
    median,
    outer_rank,
    ln(prices[-outer_rank] / prices[outer_rank]) as outer_range,
    -- Where several sales share the median, the step between round prices, from the next one on each side.
    if(
        last_tied > first_tied,
        coalesce(list_avg([ln(median / prices[first_tied - 1]), ln(prices[last_tied + 1] / median)]), 0),
        0
    ) as price_step
from ranked
