{# Every index calls a figure thin that has fewer sales than this. #}
{% set fewest_sales = 3 %}
{% set normal_quantile = 1.959964 %}

{% if pyhousing.has_index_series() %}
    with

    periods as (
        select
            series.* exclude (n_sales),
            sales.* exclude (fit_name, segment, period_start),
            (series.period_start = series.base_period or year(series.period_start) = series.base_year) is true
                as is_base,
            -- Frozen figures can reach further back than the input, which then says nothing of their sales.
            series.is_final and series.period_start
            < min(sales.period_start) over (partition by series.fit_name) as is_before_input
        from {{ pyhousing.index_series() }} as series
        left join {{ ref('pyhousing', 'int_market_sales') }} as sales using (fit_name, segment, period_start)
    ),

    scales as (
        select
            fit_name,
            segment,
            sum(n_sales) filter (is_base) as n_in_base,
            exp(sum(n_sales * log_price) filter (is_base) / n_in_base) / avg(index_value) filter (is_base) as by_base,
            -- With no sale in the base, each of the segment's sales is moved there by the index.
            sum(n_sales) filter (index_value is not null) as n_indexed,
            exp(sum(n_sales * (log_price - ln(index_value))) / n_indexed) as by_all_sales,
            sum((n_sales - 1) * log_variance) / nullif(sum(n_sales - 1), 0) as pooled_variance,
            coalesce(by_base, by_all_sales) as scale,
            by_base is null as has_other_base,
            if(has_other_base, n_indexed, n_in_base) as n_in_scale,
            {{ normal_quantile }} * sqrt(pooled_variance / n_in_scale) as margin
        from periods
        group by fit_name, segment
    )

    select
        fit_name,
        segment,
        period_start,
        coalesce(n_sales, if(is_before_input, null, 0)) as n_sales,
        median_price,
        scale * index_value as typical_price,
        -- The index's margin and that of the mean price add in squares.
        typical_price / exp(sqrt(pow(ln(index_value / nullif(conf_low, 0)), 2) + margin * margin)) as typical_price_low,
        typical_price * exp(sqrt(pow(ln(conf_high / index_value), 2) + margin * margin)) as typical_price_high,
        case
            when flag != 'provisional' then flag
            when scale is null then 'no_data'
            when n_in_scale < {{ fewest_sales }} then 'thin'
            else coalesce(flag, if(has_other_base, 'no_base_sales', null))
        end as flag
    from periods
    inner join scales using (fit_name, segment)
    order by fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
