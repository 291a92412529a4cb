-- Each valuation's sales and then its homes, under one numbering.
{% set radius = pyhousing.earth_radius() %}

with

sales as not materialized (
    select * from {{ ref('pyhousing', 'int_valuation_sales') }}
),

sizes as (
    select
        fit_name,
        count(*) as n_sales
    from sales
    group by fit_name
),

items as not materialized (
    select * rename (sale_date as day) from sales
    union all by name
    select
        homes.*,
        rounds.cutoff as day,
        (sizes.n_sales + row_number() over (partition by homes.fit_name order by homes.property_id) - 1)::integer
            as item
    from {{ ref('pyhousing', 'int_valuation_homes') }} as homes
    inner join sizes on homes.fit_name = sizes.fit_name
    inner join {{ ref('pyhousing', 'int_valuation_rounds') }} as rounds
        on homes.fit_name = rounds.fit_name and rounds.round = 0
),

settings as (
    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'in_degrees': 'boolean', 'n_categories': 'integer', 'key_order': 'integer[]',
    }) }}
    {% for fit in pyhousing.valuation_plan().valuations %}
        union all
        values ({{ pyhousing.literal(fit.name) }}, {{ fit.in_degrees }}, {{ fit.categories | length }}, {{ fit.key_order }})
    {% endfor %}
),

homes as (
    select
        fit_name,
        property_id,
        min(item) as home
    from items
    group by fit_name, property_id
),

-- Homes that sort together are alike.
likenesses as (
    select
        fit_name,
        item,
        row_number() over (
            partition by fit_name
            order by list_transform(key_order, lambda position: keys[position + 1]), numbers, item
        )::integer as likeness
    from items
    inner join settings using (fit_name)
)

select
    items.* exclude (east, north),
    homes.home,
    likenesses.likeness,
    if(len(keys) = n_categories, 'all', array_to_string(keys[n_categories + 1:], ' / ')) as segment,
    -- Mercator's map keeps shapes, and does not depend on the other sales.
    if(in_degrees, {{ radius }} * radians(items.east), items.east) as east,
    if(in_degrees, {{ radius }} * asinh(tan(radians(items.north))), items.north) as north,
    if(in_degrees, cos(radians(items.north)), 1) as metres_per_unit
from items
inner join settings using (fit_name)
inner join homes using (fit_name, property_id)
inner join likenesses using (fit_name, item)
