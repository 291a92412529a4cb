-- An index has no rows if its last release kept no fingerprints, or chose its sales by other rules.
with

released as (
    select * from {{ ref('pyhousing', 'int_last_releases') }}
    where is_last and is_same_sample and n_sold > 0
),

indices as (
    select
        fit_name,
        bool_and(has_same_columns) as has_same_columns,
        max(period_start) as last_period
    from released
    group by fit_name
),

differing as (
    select
        fit_name,
        segment,
        period_start,
        coalesce(today.part_of, released.part_of) as part_of,
        greatest(coalesce(today.n_sold, 0) - coalesce(released.n_sold, 0), 0) as n_added,
        released.fingerprints as earlier,
        today.fingerprints as later
    from {{ ref('pyhousing', 'int_index_sales') }} as today
    full join released using (fit_name, segment, period_start)
    semi join indices using (fit_name)
    where earlier is distinct from later
),

-- For each fingerprint, how many more sales had it than have it now.
losses as (
    select
        fit_name,
        segment,
        period_start,
        fingerprint,
        sum(loss) as loss
    from (
        select
            * exclude (earlier, later),
            unnest(earlier) as fingerprint,
            1 as loss
        from differing
        union all
        select
            * exclude (earlier, later),
            unnest(later) as fingerprint,
            -1 as loss
        from differing
        where earlier is not null
    )
    group by all
),

losses_by_date_and_price as (
    select
        fit_name,
        segment,
        period_start,
        greatest(sum(loss), 0) as n_altered,
        sum(greatest(loss, 0)) as n_changed
    from losses
    group by fit_name, segment, period_start, fingerprint >> {{ pyhousing.detail_bits() }}
)

select
    fit_name,
    segment,
    period_start,
    part_of,
    if(period_start <= last_period, n_added, 0) as n_late,
    if(period_start > last_period, n_added, 0) as n_new,
    coalesce(sum(n_altered), 0)::bigint as n_altered,
    coalesce(sum(if(has_same_columns, n_changed, losses.n_altered)), 0)::bigint as n_changed
from differing
inner join indices using (fit_name)
left join losses_by_date_and_price as losses using (fit_name, segment, period_start)
group by all
