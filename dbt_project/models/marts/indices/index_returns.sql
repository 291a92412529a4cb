select
    fit_name,
    segment,
    period_start,
    period_return,
    period_return_low,
    period_return_high,
    annual_return,
    annual_return_low,
    annual_return_high,
    coalesce(
        flag,
        lag(flag) over periods,
        min(flag) over (periods range between interval 1 year preceding and interval 1 year preceding)
    ) as flag
from ({{ pyhousing.fit_rows('price_index', ['time_dummy_fits', 'index_fits', 'valuation_fits']) }})
window periods as (partition by fit_name, segment order by period_start)
order by fit_name, segment, period_start
