-- What is each home worth now?
-- By a valuation, or else the index of `price` that predicts resales best, or else the most local one.
-- Add `and property_id = '...'` for one.
with

evaluated as (
    select * from index_evaluation
    union all by name
    -- The first release published no rank.
    select null::bigint as rank
    where false
),

best as (
    select fit_name
    from property_values
    left join evaluated using (fit_name)
    inner join fits using (fit_name)
    where outcome = 'ln(price)'
    group by fit_name
    order by
        count(value) < 0.95 * count(*) asc, bool_or(section = 'valuations') desc, min(rank) asc,
        min(kfold_median_error) asc, count(distinct segment) desc, fit_name asc
    limit 1
)

select
    property_id,
    last_sale_date,
    last_price,
    round(value) as value,
    round(value_low) as value_low,
    round(value_high) as value_high,
    valued_period,
    fit_name,
    flag
from property_values
where fit_name in (select fit_name from best)
order by property_id
