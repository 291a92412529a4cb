{% set plan = pyhousing.fit_plan() %}

with

fits as (
    select * exclude (outcome, is_log_outcome) from ({{ pyhousing.empty_mart() }})

    {% for name in pyhousing.estimate_models() %}
        union all
        select
            fit_name,
            method,
            status,
            message,
            n_obs,
            '{{ pyhousing.sections()[name] }}' as section
        from {{ ref('pyhousing', name) }}
        where chunk = 0 and not {{ pyhousing.is_twin('fit_name') }}
    {% endfor %}

    {% for fit in plan.failed_fits %}
        union all
        select
            {{ pyhousing.literal(fit.name) }} as fit_name,
            {{ pyhousing.literal(fit.method) }} as method,
            'failed' as status,
            {{ pyhousing.literal(fit.message) }} as message,
            null as n_obs,
            '{{ fit.section }}' as section
    {% endfor %}
),

outcomes as (
    {{ pyhousing.no_rows({'fit_name': 'varchar', 'outcome': 'varchar', 'is_log_outcome': 'boolean'}) }}
    {% for fit in plan.hedonic + plan.valuations + plan.submarkets + plan.spatial + pyhousing.indices(plan) %}
        {% for name in fit.ks or [fit.name] %}
            union all
            values ({{ pyhousing.literal(name) }}, {{ pyhousing.literal(fit.outcome_text) }}, {{ fit.is_log }})
        {% endfor %}
    {% endfor %}
),

doubts as (
    select
        fit_name,
        'Flagged sales move it: '
        || if(
            term = 'index_value',
            concat('the index for ', period_start, ' in ' || nullif(segment, 'all')),
            term
        )
        {% for name in ['with_flagged', 'without_flagged'] %}
            || '{{ " is " if loop.first else " with them and " }}' || coalesce(
                if(term = 'index_value' and {{ name }} > 1, printf('%.1f', {{ name }}), printf('%.4g', {{ name }})),
                'unknown'
            )
        {% endfor %}
        || ' without. See `sale_flags`. To leave them out, set `cleaning.exclude: '
        || {{ pyhousing.flags_to_exclude() }} || '`.' as doubt
    from {{ ref('pyhousing', 'audit_effects') }}
    where is_material

    {% if pyhousing.has_checks() %}
        union all
        select distinct
            fit_name,
            warning as doubt
        from {{ ref('pyhousing', 'int_checks') }}
        where warning is not null
    {% endif %}

    {% if pyhousing.has_history() %}
        union all
        select
            fit_name,
            count(*) || ' spliced value(s) lie outside the interval of today''s estimate, or have no frozen figure to '
            || 'link to. To revise frozen figures, run with `--reopen DATE --reason TEXT`.' as doubt
        from {{ ref('pyhousing', 'int_spliced_indices') }}
        inner join {{ ref('pyhousing', 'int_index_links') }} using (fit_name, segment, period_start)
        where flag = 'drifted' or (not is_frozen and factor is null and fresh.index_value is not null) -- noqa: RF01
        group by fit_name
    {% endif %}
)

select
    fits.* replace (
        if(doubt is not null and status = 'ok', 'warning', status) as status,
        nullif(concat_ws(' ', message, doubt), '') as message
    ),
    outcomes.* exclude (fit_name)
from fits
left join outcomes using (fit_name)
left join (
    select
        fit_name,
        string_agg(doubt, ' ' order by doubt) as doubt
    from doubts
    group by fit_name
) using (fit_name)
order by fit_name
