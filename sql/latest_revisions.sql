-- What did each index's last release revise, and why?
-- Largest first. It needs `index_history: true`.
with

-- A file from an earlier pyhousing lacks these columns.
newer_columns as (
    select
        null::varchar as cause,
        null::boolean as is_withdrawn
    where false
),

revisions as (
    select * from index_revisions
    union all by name
    select * from newer_columns
),

releases as (
    select * from index_releases
    union all by name
    select * from newer_columns
)

select
    fit_name,
    release,
    segment,
    period_start,
    previous_value,
    index_value,
    100 * revision as percent_revision,
    was_provisional,
    cause
from revisions
where
    (fit_name, release) in (
        select (fit_name, max(release)) from releases
        where is_withdrawn is not true
        group by fit_name
    )
order by fit_name asc, abs(revision) desc, segment asc, period_start asc
