-- Frozen figures stay. Every other period moves from the nearest frozen one as today's estimate does.
with

settings as (
    {{ pyhousing.no_rows({'fit_name': 'varchar', 'open_months': 'bigint', 'has_chosen_base': 'boolean'}) }}
    {% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.revision_window is not none %}
        {% set has_chosen_base = true if fit.base_period or fit.presentation.base_year else false %}
        union all
        values ({{ pyhousing.literal(fit.name) }}, {{ fit.revision_window * fit.months }}, {{ has_chosen_base }})
    {% endfor %}
),

fresh as (
    select
        estimates.* replace (
            period_start + to_months(open_months)
            <= max(period_start) filter (not is_provisional) over (partition by fit_name) is true as is_final
        )
    from {{ ref('pyhousing', 'int_index_estimates') }} as estimates
    inner join settings using (fit_name)
),

frozen as (
    select * exclude (release) from {{ ref('pyhousing', 'int_last_releases') }}
    semi join fresh using (fit_name)
    where is_final
),

links as (
    select
        fit_name,
        segment,
        min(period_start) as first_frozen,
        arg_min(frozen.index_value / fresh.index_value, period_start) as first_factor,
        arg_max(frozen.index_value / fresh.index_value, period_start) as last_factor,
        any_value(frozen.base_period) as frozen_base_period,
        any_value(frozen.base_year) as frozen_base_year,
        bool_or(
            fresh.period is not null
            and (frozen.base_period, frozen.base_year) is distinct from (fresh.base_period, fresh.base_year)
        ) as has_other_base
    from frozen
    left join fresh using (fit_name, segment, period_start)
    where frozen.index_value is not null
    group by fit_name, segment
),

-- A segment that is new has no part in a change that is frozen.
unfrozen as (
    select
        fresh.* replace (
            if(closed.period_start is null, weight, null) as weight,
            if(closed.period_start is null, contribution, null) as contribution
        )
    from fresh
    anti join frozen using (fit_name, segment, period_start)
    left join (
        select distinct
            fit_name,
            period_start
        from frozen
    ) as closed using (fit_name, period_start)
),

joined as (
    select
        *,
        false as is_frozen,
        if(first_frozen is null, 1, if(period_start < first_frozen, first_factor, last_factor)) as factor
    from unfrozen
    left join links using (fit_name, segment)

    union all by name

    select
        *,
        true as is_frozen,
        1 as factor
    from frozen
    left join links using (fit_name, segment)
),

-- A newly chosen base rescales the whole series, which leaves every change as it was.
based as (
    select
        joined.*,
        fresh.conf_low / fresh.index_value as low_ratio,
        fresh.conf_high / fresh.index_value as high_ratio,
        fresh.seasonally_adjusted / fresh.index_value as season_ratio,
        any_value(fresh.base_period) over series as fresh_base_period,
        any_value(fresh.base_year) over series as fresh_base_year,
        100 / avg(joined.index_value * factor) filter (
            has_chosen_base and has_other_base
            and (period_start = fresh.base_period or year(period_start) = fresh.base_year)
        ) over series as rebasing
    from joined
    inner join settings using (fit_name)
    left join fresh using (fit_name, segment, period_start)
    window series as (partition by fit_name, segment)
),

valued as (
    select
        *,
        index_value * factor * coalesce(rebasing, 1) as published,
        rebasing is null and first_frozen is not null as keeps_base,
        not is_frozen and first_frozen is not null as is_spliced,
        published / lag(published) over series - 1 as period_change,
        published / {{ pyhousing.a_year_before('published', 'series') }} - 1 as annual_change,
        -- Today's interval holds as it is, unless today's base is another.
        has_other_base is true and (rebasing is not null or not is_frozen) as has_moved_interval
    from based
    window series as (partition by fit_name, segment order by period_start)
)

select
    fit_name,
    segment,
    level,
    period,
    period_start,
    if(keeps_base, frozen_base_period, fresh_base_period) as base_period,
    if(keeps_base, frozen_base_year, fresh_base_year) as base_year,
    published as index_value,
    {% for end, widest in [('low', 'least'), ('high', 'greatest')] %}
        case
            when has_moved_interval then published * {{ end }}_ratio
            when published + conf_{{ end }} is not null then {{ widest }}(conf_{{ end }}, published)
        end as conf_{{ end }},
    {% endfor %}
    {% for name in ['period', 'annual'] %}
        if(is_spliced, coalesce({{ name }}_change, {{ name }}_return), {{ name }}_return) as {{ name }}_return,
        {% for end, widest in [('low', 'least'), ('high', 'greatest')] %}
            {% set column = name ~ '_return_' ~ end %}
            if(is_spliced and {{ column }} is not null, {{ widest }}({{ column }}, {{ name }}_change), {{ column }})
                as {{ column }},
        {% endfor %}
    {% endfor %}
    coalesce(seasonally_adjusted * factor * coalesce(rebasing, 1), published * season_ratio) as seasonally_adjusted,
    if(published is null and index_value is not null, 'not_linked', flag) as flag,
    n_pairs,
    n_sales,
    is_provisional,
    is_final,
    weight,
    contribution
from valued

union all by name

select * from {{ ref('pyhousing', 'int_index_estimates') }}
anti join settings using (fit_name)
