with

points as not materialized (
    select * from {{ ref('pyhousing', 'int_neighbor_points') }}
),

pools as (
    select distinct
        set_number,
        pool,
        max(enough) over (partition by set_number) as enough_for_all
    from points
)

-- Sales on one spot, as in a tower, form batches of 64. Only the first few can be needed, so no search is quadratic.
select
    points.* exclude (pool, k, enough, n_before),
    enough_for_all,
    pools.pool,
    arrival < pools.pool as is_sure,
    ((
        count_if(is_sure) over (
            partition by points.set_number, pools.pool, u, v, w
            order by tie rows between unbounded preceding and current row
        ) - is_sure::integer
    ) // 64)::integer as batch
from points
inner join pools on points.set_number = pools.set_number and points.arrival < 2 * pools.pool
qualify batch * 64 < enough_for_all
