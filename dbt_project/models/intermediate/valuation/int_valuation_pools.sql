-- Every 64th sale on the curve is the middle of a cell. Its pool is the 200 sales that are nearest to it.
{% set size = 200 %}

with

members as not materialized (
    select * from {{ ref('pyhousing', 'int_valuation_points') }}
    where is_known
),

middles as materialized (
    select
        fit_name,
        round,
        space,
        is_mapped,
        item,
        u,
        v,
        place
    from members
    where place % 64 = 16
),

-- Its companions on the curve give a radius that surely holds enough.
searches as materialized (
    select
        middles.space,
        middles.item,
        middles.u,
        middles.v,
        min(sqrt(pow(middles.u - members.u, 2) + pow(middles.v - members.v, 2)), {{ size }})[-1] + 1e-6 as radius
    from (
        select
            *,
            unnest(range(place - {{ size }}, place + {{ size }})) as companion
        from middles
    ) as middles
    inner join members on middles.space = members.space and middles.companion = members.place
    group by all
),

pools as (
    select
        space,
        item,
        list(found_item order by distance, found_item)[:{{ size }}] as nearest
    from ({{ pyhousing.within_radius('searches', 'members') }})
    group by space, item
)

select
    middles.*,
    (space::bigint << 32) + place as cell,
    nearest
from middles
inner join pools using (space, item)
