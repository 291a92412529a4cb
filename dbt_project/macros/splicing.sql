{# One row per index, with how this run splices it. #}
{% macro splice_settings() -%}
    (
        {{ pyhousing.no_rows({
            'fit_name': 'varchar', 'open_months': 'bigint',
            'chosen_period': 'date', 'chosen_year': 'bigint', 'reopened_from': 'date',
        }) }}
        {% for series in pyhousing.fit_plan().series %}
            union all
            values (
                {{ pyhousing.literal(series.name) }},
                {{ pyhousing.literal(series.splice.open_months) }}::bigint,
                {{ pyhousing.literal(series.splice.base_period) }}::date,
                {{ pyhousing.literal(series.splice.base_year) }}::bigint,
                {{ pyhousing.literal(series.splice.reopened_from) }}::date
            )
        {% endfor %}
    )
{%- endmacro %}


{#
    An estimate beside the frozen figures, with the factor that splices one onto the other. `settings` is like
    `splice_settings()`. `fresh` and `released` are whole rows.
#}
{% macro index_links(estimates, released, settings) -%}
    with

    settings as (
        select * from {{ settings }}
        where open_months is not null
    ),

    estimates as (
        select * from {{ estimates }}
        semi join settings using (fit_name)
    ),

    released as (
        select figures.* from {{ released }} as figures
        semi join estimates using (fit_name)
        anti join settings on figures.fit_name = settings.fit_name and period_start >= reopened_from
    ),

    paired as (
        select
            fit_name,
            segment,
            period_start,
            struct_pack(period := chosen_period, year := chosen_year) as chosen_base,
            reopened_from <= coalesce(chosen_period, make_date(chosen_year, 12, 31)) as is_base_reopened,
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
            has_frozen and count(fresh) > 0 and count(chosen_base.period) + count(chosen_base.year) > 0
            and (frozen_base != any_value(chosen_base) or bool_or(is_base_reopened) is true) as has_new_base,
            -- With no link, frozen figures cannot be put on a newly chosen base, and the segment starts anew.
            has_frozen and (has_link or not has_new_base) as is_spliced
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
        was_final and is_spliced as is_frozen,
        if(has_new_base and is_spliced, chosen_base, null) as new_base,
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
{%- endmacro %}


{# Frozen figures stay. Every other period moves from the nearest frozen one as the estimate does. #}
{% macro spliced_indices(links, estimates) -%}
    with

    linked as (
        select
            *,
            if(is_frozen or fresh is null, released, fresh) as own,
            if(is_frozen, released.index_value, fresh.index_value * factor) as spliced,
            -- A newly chosen or reopened base rescales the whole series, which leaves every change as it was.
            100 / avg(spliced) filter (period_start = new_base.period or year(period_start) = new_base.year)
            over (partition by fit_name, segment) as rebasing
        from {{ links }}
    ),

    valued as (
        select
            *,
            spliced * coalesce(rebasing, 1) as published,
            if(rebasing is null, own_base, new_base) as base,
            -- An interval holds only against its own base. Elsewhere today's gives its width.
            if(is_frozen, rebasing is not null, fresh is not null and fresh_base is distinct from base) as has_moved_interval,
            published / lag(published) over series - 1 as period_change,
            published / {{ pyhousing.a_year_before('published', 'series') }} - 1 as annual_change
        from linked
        window series as (partition by fit_name, segment order by period_start)
    ),

    -- Where a link passes over a figure, the market's change is not today's estimate of it. Segments share the rest.
    wholes as (
        select
            fit_name,
            period_start,
            period_change - fresh.contribution as unexplained
        from valued
        where segment = 'all'
    )

    select
        fit_name,
        segment,
        own.level,
        own.period,
        period_start,
        base.period as base_period,
        base.year as base_year,
        published as index_value,
        {% for end, widest in [('low', 'least'), ('high', 'greatest')] %}
            case
                when has_moved_interval then published * fresh.conf_{{ end }} / fresh.index_value
                when published + own.conf_{{ end }} is not null then {{ widest }}(own.conf_{{ end }}, published)
            end as conf_{{ end }},
        {% endfor %}
        {% for name in ['period', 'annual'] %}
            coalesce(if(is_frozen, null, {{ name }}_change), own.{{ name }}_return) as {{ name }}_return,
            {% for end, widest in [('low', 'least'), ('high', 'greatest')] %}
                {% set limit = 'own.' ~ name ~ '_return_' ~ end %}
                if(is_frozen or {{ limit }} is null, {{ limit }}, {{ widest }}({{ limit }}, {{ name }}_change))
                    as {{ name }}_return_{{ end }},
            {% endfor %}
        {% endfor %}
        coalesce(
            own.seasonally_adjusted * (published / own.index_value),
            fresh.seasonally_adjusted * (published / fresh.index_value)
        ) as seasonally_adjusted,
        case
            when published is null and own.index_value is not null then 'not_linked'
            when is_frozen or has_moved_interval or own.flag != 'provisional' then own.flag
            when published not between own.conf_low - 1e-6 and own.conf_high + 1e-6 then 'drifted'
            else own.flag
        end as flag,
        own.n_pairs,
        own.n_sales,
        own.is_provisional,
        is_frozen or (is_old and published is not null) is true as is_final,
        -- A segment or level that is new has no part in a change that is frozen.
        if(is_closed, released.weight, fresh.weight) as weight,
        if(is_closed, released.contribution, fresh.contribution + fresh.weight * coalesce(unexplained, 0)) as contribution
    from valued
    left join wholes using (fit_name, period_start)

    union all by name

    select * from {{ estimates }}
    anti join linked using (fit_name)
{%- endmacro %}
