-- How far open figures went on to move before they settled, in multiples of their own standard errors.
{# Enough for a steady range, and recent enough to follow a register that gets quicker. #}
{% set most_releases = 48 %}

with

vintages as not materialized (
    select * from {{ ref('pyhousing', 'int_rebased_vintages') }}
    where index_value > 0
),

-- A new method, a new window or a reopening revises once, and says nothing of the months to come. Each starts an era.
eras as (
    select
        release,
        fit_name,
        revision_window,
        count(*) filter (has_new_method or reopened_from is not null or has_new_window)
            over (partition by fit_name order by release) as era
    from (
        select
            *,
            coalesce(revision_window, -1)
            != lag(coalesce(revision_window, -1)) over (partition by fit_name order by release) as has_new_window
        from {{ ref('pyhousing', 'int_releases') }}
        where withdrawn_at is null and not rests_on_withdrawn
    )
    window latest_first as (partition by fit_name order by release desc)
    qualify
        revision_window is not distinct from first_value(revision_window) over latest_first
        and row_number() over latest_first <= {{ most_releases }}
),

releases as (
    select
        eras.*,
        max(period_start) filter (not is_provisional) as last_complete
    from eras
    inner join vintages using (release, fit_name)
    group by all
),

figures as not materialized (
    select * from releases
    inner join vintages using (release, fit_name)
),

frozen as (
    select
        fit_name,
        era,
        segment,
        period_start,
        min(release) as settled_in,
        arg_min(index_value * to_latest_base, release) as settled_value
    from figures
    where is_final
    group by all
),

-- Without a window nothing is ever frozen, so a figure is followed for a year.
a_year_on as (
    select
        earlier.release,
        earlier.fit_name,
        min(later.release) as settled_in
    from releases as earlier
    inner join releases as later using (fit_name, era)
    where earlier.revision_window is null and later.last_complete >= earlier.last_complete + interval 1 year
    group by all
),

settled as (
    select
        figures.*,
        frozen.settled_value
    from figures
    inner join frozen using (fit_name, era, segment, period_start)
    where figures.release < frozen.settled_in

    union all

    select
        figures.*,
        later.index_value * later.to_latest_base as settled_value
    from figures
    inner join a_year_on using (release, fit_name)
    inner join vintages as later using (fit_name, segment, period_start)
    where a_year_on.settled_in = later.release
),

scaled as (
    select
        *,
        ln(settled_value / (index_value * to_latest_base)) / nullif({{ pyhousing.revision_scale() }}, 0) as revision
    from settled
),

summed as (
    select
        fit_name,
        level,
        {{ pyhousing.figure_age() }} as age,
        revision_window is not null as has_window,
        -- The segments of one period are revised together, and so are the periods of one release.
        least(count(distinct period_start), count(distinct release)) as n_cases,
        (date_diff('month', min(last_complete), max(last_complete)) + 1) / 12 as years,
        avg(revision) as mean,
        stddev_samp(revision) as deviation,
        sqrt(avg(revision * revision)) as root_mean_square
    from scaled
    where isfinite(revision)
    group by all
)

-- The parts of a prediction interval. Years that overlap share their revisions, so they give no mean worth having,
-- and only about 1.5 degrees of freedom a year.
select
    fit_name,
    level,
    age,
    n_cases,
    if(has_window, mean, 0) as centre,
    if(has_window, deviation * sqrt(1 + 1 / n_cases), root_mean_square) as spread,
    if(has_window, n_cases - 1, least(1 + 1.5 * years, n_cases)) as degrees
from summed
