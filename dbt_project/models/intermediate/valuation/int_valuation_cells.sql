-- Each row joins the cell whose middle is nearest.
with

points as not materialized (
    select * from {{ ref('pyhousing', 'int_valuation_points') }}
    where is_sought
),

middles as not materialized (
    select * exclude (nearest) from {{ ref('pyhousing', 'int_valuation_pools') }}
),

-- The middles before and after a row on the curve bound its search.
guesses as materialized (
    select
        sought.space,
        sought.item,
        sought.u,
        sought.v,
        min({ 'distance': sqrt(pow(sought.u - middles.u, 2) + pow(sought.v - middles.v, 2)), 'middle': middles.item })
            as guess
    from (
        select
            *,
            unnest([-48, 16, 80]) + greatest(place, 0) // 64 * 64 as companion
        from points
    ) as sought
    inner join middles on sought.space = middles.space and sought.companion = middles.place
    group by all
),

-- From further off, every middle would be a candidate, and none a neighbour.
searches as not materialized (
    select
        * exclude (guess),
        guess['distance'] + 1e-6 as radius
    from guesses
    where guess['distance'] < 100000
),

found as (
    select
        space,
        item,
        min({ 'distance': distance, 'middle': found_item }) as best
    from ({{ pyhousing.within_radius('searches', 'middles') }})
    group by space, item
)

select
    points.fit_name,
    points.round,
    points.item,
    points.is_known,
    points.is_mapped,
    points.previous,
    middles.cell,
    coalesce(best, guess)['distance'] as distance
from points
inner join guesses on points.space = guesses.space and points.item = guesses.item
left join found on points.space = found.space and points.item = found.item
inner join middles on points.space = middles.space and coalesce(best, guess)['middle'] = middles.item
