-- Table 5 of Francke and van de Minne: statistics of each segment's log returns, averaged over segments.
with

returns as (
    select
        fit_name,
        segment,
        period_start,
        ln(1 + period_return) as log_return,
        log_return - avg(log_return) over one_segment as deviation
    from {{ ref('pyhousing', 'int_index_estimates') }}
    semi join {{ ref('pyhousing', 'int_segments') }} using (fit_name, segment)
    window one_segment as (partition by fit_name, segment)
),

products as (
    select
        *,
        {% for lag in [1, 6] %}
            deviation * lag(deviation, {{ lag }}) over in_time as product_{{ lag }},
        {% endfor %}
        deviation * deviation as square
    from returns
    window in_time as (partition by fit_name, segment order by period_start)
),

segments as (
    select
        fit_name,
        segment,
        count(log_return) as n_returns,
        avg(log_return) as mean_return,
        avg(abs(log_return)) as mean_abs_return,
        -- What rounding leaves of a constant return is no variation.
        if(avg(square) > 1e-17, sum(square), null) as squares,
        {% for lag in [1, 6] %}
            sum(product_{{ lag }}) / squares as acf_{{ lag }},
        {% endfor %}
        sqrt(squares / nullif(n_returns - 1, 0)) as return_std,
        n_returns = count(*) - 1 as is_whole
    from products
    group by fit_name, segment
),

-- With each series scaled to unit length, the squared sum holds every pairwise correlation.
summed as (
    select
        fit_name,
        count(*) as n_series,
        pow(sum(deviation / sqrt(squares)), 2) as squared_sum
    from returns
    inner join segments using (fit_name, segment)
    where is_whole and squares is not null and deviation is not null
    group by fit_name, period_start
),

correlations as (
    select
        fit_name,
        (sum(squared_sum) - n_series)
        / nullif(n_series * (n_series - 1), 0) as segment_correlation
    from summed
    group by fit_name, n_series
)

select
    fit_name,
    {% for name in ['mean_return', 'mean_abs_return', 'return_std', 'acf_1', 'acf_6'] %}
        avg({{ name }}) as {{ name }},
    {% endfor %}
    any_value(segment_correlation) as segment_correlation
from segments
left join correlations using (fit_name)
group by fit_name
