-- What did each index's last release revise?
-- Largest first. It needs `index_history: true`.
select
    fit_name,
    release,
    segment,
    period_start,
    previous_value,
    index_value,
    100 * revision as percent_revision,
    was_provisional
from index_revisions
where
    (fit_name, release) in (
        select (fit_name, max(release)) from index_releases
        group by fit_name
    )
order by fit_name asc, abs(revision) desc, segment asc, period_start asc
