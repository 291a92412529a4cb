-- What does a home cost now, and how many sold?
select
    fit_name,
    segment,
    period_start,
    typical_price,
    typical_price_low,
    typical_price_high,
    median_price,
    n_sales,
    flag
from market_prices
where typical_price is not null
qualify period_start = max(period_start) over (partition by fit_name, segment)
order by fit_name asc, segment = 'all' desc, segment asc
