-- The homes to value: the listed ones, or else each that has sold.
{{ pyhousing.as_view() }}

with

-- Rows that repeat each other are one home.
listed as (
    select
        fit_name,
        property_id,
        day,
        numbers,
        keys,
        east,
        north,
        problem,
        min(features) as features
    from {{ ref('pyhousing', 'int_listed_homes') }}
    where position is not null
    group by all
)

select * replace (if(count(*) over home > 1, 'duplicate_id', problem) as problem)
from listed
window home as (partition by fit_name, property_id)
qualify row_number() over (home order by problem nulls first, day, numbers, keys, east, north) = 1

union all by name

select * from {{ ref('pyhousing', 'int_sold_homes') }}
where list_contains(
    {{ pyhousing.texts(pyhousing.valuation_plan().valuations | rejectattr('settings.homes') | map(attribute='name')) }},
    fit_name
)
