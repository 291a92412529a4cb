select
    fit_name,
    segment,
    period_start,
    index_value,
    conf_low,
    conf_high,
    n_pairs,
    n_sales,
    flag,
    period,
    base_period
from ({{ pyhousing.fit_rows('price_index', ['time_dummy_fits', 'index_fits', 'valuation_fits']) }})
order by fit_name, segment, period_start
