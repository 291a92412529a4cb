-- Today's estimates beside the frozen figures, with the factor that splices one onto the other.
-- `fresh` and `released` are rows, whose fields sqlfluff takes for tables' columns.
-- noqa: disable=RF01
with

settings as (
    {{ pyhousing.no_rows({'fit_name': 'varchar', 'open_months': 'bigint', 'has_chosen_base': 'boolean'}) }}
    {% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.revision_window is not none %}
        {% set has_chosen_base = true if fit.base_period or fit.presentation.base_year else false %}
        union all
        values ({{ pyhousing.literal(fit.name) }}, {{ fit.revision_window * fit.months }}, {{ has_chosen_base }})
    {% endfor %}
),

estimates as (
    select * from {{ ref('pyhousing', 'int_index_estimates') }}
    semi join settings using (fit_name)
),

released as (
    select * exclude (release) from {{ ref('pyhousing', 'int_last_releases') }}
    semi join estimates using (fit_name)
),

paired as (
    select
        fit_name,
        segment,
        period_start,
        has_chosen_base,
        if(estimates.period is null, null, estimates) as fresh,
        released,
        released.is_final is true as was_final,
        if(was_final, released.index_value / estimates.index_value, null) as ratio,
        -- A weak figure's error would pass into every later one.
        if(released.flag in ('thin', 'no_interval', 'imputed', 'unmatched'), null, ratio) as sound_ratio,
        bool_or(was_final and segment = 'all') over (partition by fit_name, period_start) as is_closed,
        period_start + to_months(open_months)
        <= max(period_start) filter (not estimates.is_provisional) over (partition by fit_name) as is_old
    from estimates
    full join released using (fit_name, segment, period_start)
    inner join settings using (fit_name)
),

series as (
    select
        fit_name,
        segment,
        bool_or(was_final) as has_frozen,
        count(ratio) > 0 as has_link,
        any_value(struct_pack(period := released.base_period, year := released.base_year))
        filter (was_final) as frozen_base,
        any_value(struct_pack(period := fresh.base_period, year := fresh.base_year))
        filter (fresh is not null) as fresh_base,
        has_frozen and count(fresh) > 0 and frozen_base != fresh_base as has_other_base,
        -- With no link, frozen figures cannot be put on a newly chosen base, and the segment starts anew.
        has_frozen and not (bool_or(has_chosen_base) and has_other_base and not has_link) as is_spliced
    from paired
    group by fit_name, segment
)

select
    fit_name,
    segment,
    period_start,
    fresh,
    released,
    is_old,
    is_closed,
    has_chosen_base,
    was_final and is_spliced as is_frozen,
    has_other_base and is_spliced as has_other_base,
    if(is_spliced, frozen_base, fresh_base) as own_base,
    fresh_base,
    if(
        is_spliced,
        coalesce(
            last_value(sound_ratio ignore nulls) over so_far,
            first_value(sound_ratio ignore nulls) over from_now,
            last_value(ratio ignore nulls) over so_far,
            first_value(ratio ignore nulls) over from_now
        ),
        1
    ) as factor
from paired
inner join series using (fit_name, segment)
where fresh is not null or was_final or (is_closed and released.weight is not null)
window
    so_far as (partition by fit_name, segment order by period_start),
    from_now as (so_far rows between current row and unbounded following)
