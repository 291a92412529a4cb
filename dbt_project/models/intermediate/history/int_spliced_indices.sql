-- Frozen figures stay. Every other period moves from the nearest frozen one as today's estimate does.
-- noqa: disable=RF01
with

linked as (
    select
        *,
        if(is_frozen or fresh is null, released, fresh) as own,
        if(is_frozen, released.index_value, fresh.index_value * factor) as spliced,
        -- A newly chosen base rescales the whole series, which leaves every change as it was.
        100 / avg(spliced) filter (
            has_chosen_base and has_other_base
            and (period_start = fresh_base.period or year(period_start) = fresh_base.year)
        ) over (partition by fit_name, segment) as rebasing
    from {{ ref('pyhousing', 'int_index_links') }}
),

valued as (
    select
        *,
        spliced * coalesce(rebasing, 1) as published,
        if(rebasing is null, own_base, fresh_base) as base,
        -- An interval holds only against its own base. Elsewhere today's gives its width.
        if(is_frozen, rebasing is not null, has_other_base and rebasing is null) as has_moved_interval,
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

select * from {{ ref('pyhousing', 'int_index_estimates') }}
anti join linked using (fit_name)
