-- The sales next to each one along the Z-order curve give a radius that surely holds k neighbours.
-- More of them per neighbour take longer to measure, but give a smaller radius to search.
{% set per_neighbor = 4 %}

with

points as not materialized (
    select * from {{ ref('pyhousing', 'int_neighbor_points') }}
),

curve as materialized (
    select
        set_number,
        pool,
        point,
        { 'u': u, 'v': v, 'w': w } as spot,
        {{ per_neighbor }} * enough_for_all as width,
        row_number() over (partition by set_number, pool order by point)::integer - 1 as place,
        count(*) over (partition by set_number, pool)::integer as n_places
    from {{ ref('pyhousing', 'int_neighbor_pools') }}
    where is_sure
),

-- Blocks overlap by half, so any stretch of the curve lies in one. A join on each of its sales would not fit in memory.
blocks as (
    select
        set_number,
        pool,
        block,
        block * width as block_start,
        list(spot order by place) as spots
    from (
        select
            *,
            unnest([place // width, place // width - 1]) as block
        from curve
    )
    group by set_number, pool, block, width
),

stretches as (
    select
        points.*,
        {{ per_neighbor }} * enough as n_measured,
        greatest(least(coalesce(place, 0) - n_measured // 2, coalesce(n_places, 0) - n_measured), 0) as first_place,
        coalesce(first_place // width, 0) as block
    from points
    asof left join curve
        on points.set_number = curve.set_number and points.pool = curve.pool and points.point >= curve.point
    where n_before > 0
),

measured as (
    select
        stretches.*,
        list_transform(
            spots[first_place - block_start + 1:first_place - block_start + n_measured],
            lambda other: {{ pyhousing.squared_distance('stretches', 'other') }}
        ) as distances
    from stretches
    inner join blocks using (set_number, pool, block)
)

select
    * exclude (distances, n_measured, first_place, block, tie, arrival, enough),
    case
        -- The same value as below, without the sort.
        when len(distances) = n_measured then list_aggregate(distances, 'quantile_disc', {{ 1 / per_neighbor }})
        -- With too few on the curve the pool is small, and all of it is searched.
        else coalesce(list_sort(distances)[enough], 1e18)
    end as reach,
    sqrt(reach) * (1 + 1e-9) + 1e-9 as radius,
    pow(2, greatest(round(log2(radius)), -10)) as cell_size
from measured
