-- Why is a home worth its value?
-- The parts that add up to it, and its comparable sales. It shows the middle home; name another in `chosen`.
with

chosen as (
    select
        fit_name,
        property_id,
        value
    from property_values
    semi join value_parts using (fit_name, property_id)
    -- where property_id = '...'
    qualify row_number() over (order by value, fit_name, property_id) = count(*) over () // 2 + 1
),

reasons as (
    select
        step,
        concat_ws(' = ', part, feature_value) as reason,
        amount
    from value_parts
    semi join chosen using (fit_name, property_id)
    union all
    select
        1000 as step,
        'value' as reason,
        value as amount
    from chosen
    union all
    select
        1000 + rank as step,
        format('sale {} on {} for {:,.0f}, adjusted', sale_id, sale_date, price) as reason,
        adjusted_price as amount
    from comparable_sales
    semi join chosen using (fit_name, property_id)
)

select
    chosen.fit_name,
    chosen.property_id,
    reasons.reason,
    round(reasons.amount) as amount
from reasons
cross join chosen
order by reasons.step
