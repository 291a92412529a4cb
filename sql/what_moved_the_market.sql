-- Which segments made the market's latest change?
-- In percentage points, which add up within a level. It needs `aggregate: true`.
select
    fit_name,
    period_start,
    level,
    segment,
    100 * weight as percent_of_market,
    100 * period_contribution as points_on_the_period,
    100 * annual_contribution as points_on_the_year
from index_contributions
where period_contribution is not null
qualify period_start = max(period_start) over (partition by fit_name)
order by fit_name asc, segment != 'all' asc, level asc, abs(annual_contribution) desc, segment asc
