-- Exact k nearest neighbours: a grid join, with cells scaled to each search's radius, finds all within it.
{% set coordinates = pyhousing.fit_plan().coordinates %}

with

sets as (
    select * from {{ ref('pyhousing', 'int_neighbor_sets') }}
    where fit_name = neighbor_set
),

searches as not materialized (
    select * from {{ ref('pyhousing', 'int_neighbor_searches') }}
),

members as not materialized (
    select * from {{ ref('pyhousing', 'int_neighbor_pools') }}
),

searched_cells as (
    select
        *,
        unnest({{ pyhousing.cells_within('v') }}) as cell_v
    from (
        select
            set_number,
            pool,
            point,
            lot,
            home,
            n_before,
            u,
            v,
            w,
            reach,
            radius,
            cell_size,
            unnest({{ pyhousing.cells_within('u') }}) as cell_u
        from searches
    )
),

grids as (
    select distinct
        set_number,
        pool,
        cell_size
    from searches
),

member_cells as (
    select
        members.*,
        cell_size,
        floor(u / cell_size)::bigint as cell_u,
        floor(v / cell_size)::bigint as cell_v
    from members
    inner join grids using (set_number, pool)
),

candidates as (
    select
        set_number,
        searched_cells.point,
        member_cells.point as neighbor,
        member_cells.batch,
        -- A pseudo-random number for each pair, which orders equally near neighbours.
        hash((searched_cells.lot::bigint << 31) + member_cells.lot) as draw,
        {{ pyhousing.squared_distance('searched_cells', 'member_cells') }} as squared_distance
    from searched_cells
    inner join member_cells using (set_number, pool, cell_size, cell_u, cell_v)
    where
        squared_distance <= reach
        and member_cells.home != searched_cells.home
        and member_cells.arrival < searched_cells.n_before
),

ranked as (
    select
        *,
        row_number() over (
            partition by set_number, point order by squared_distance, batch, draw, neighbor
        )::integer as rank,
        -- Those who tie with the last share its weight.
        rank() over (partition by set_number, point order by squared_distance, batch)::integer as tier
    from candidates
)

select
    set_number,
    point,
    rank,
    tier,
    neighbor,
    {% if coordinates and coordinates.in_degrees %}
        2 * {{ pyhousing.earth_radius() }}
        * asin(least(sqrt(squared_distance) / 2 / {{ pyhousing.earth_radius() }}, 1)) as distance
    {% else %}
        sqrt(squared_distance) as distance
    {% endif %}
from ranked
inner join sets using (set_number)
where tier <= k
