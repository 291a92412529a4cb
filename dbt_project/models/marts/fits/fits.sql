with

fits as (
    {{ pyhousing.empty_mart() }}

    {% for each in pyhousing.needed_models() %}
        union all
        select
            fit_name,
            method,
            status,
            message,
            n_obs,
            '{{ each.section }}' as section,
            outcome,
            is_log_outcome
        from {{ ref('pyhousing', each.name) }}
        where chunk = 0 and not is_sensitivity
    {% endfor %}

    {% for fit in pyhousing.fit_plan().failed_fits %}
        union all by name
        select
            {{ pyhousing.literal(fit.name) }} as fit_name,
            {{ pyhousing.literal(fit.method) }} as method,
            'failed' as status,
            {{ pyhousing.literal(fit.message) }} as message,
            '{{ fit.section }}' as section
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
        || {{ pyhousing.flags_to_exclude() }} || '`.' as doubt,
        true as is_warning
    from {{ ref('pyhousing', 'audit_effects') }}
    where is_material

    {% if pyhousing.has_checks() %}
        union all
        select distinct
            fit_name,
            warning as doubt,
            true as is_warning
        from {{ ref('pyhousing', 'int_checks') }}
        where warning is not null
    {% endif %}

    {% if pyhousing.has('valuations') %}
        union all
        select
            fit_name,
            warning as doubt,
            true as is_warning
        from {{ ref('pyhousing', 'int_listed_homes') }}
        where warning is not null
        union all
        select
            fit_name,
            message as doubt,
            is_warning
        from {{ ref('pyhousing', 'int_valued_homes') }}
        where message is not null
    {% endif %}

    {% if pyhousing.has_history() %}
        union all
        select
            fit_name,
            {{ pyhousing.pluralised('count(*)', 'spliced [value lies|values lie] outside ') }}
            || 'the interval of today''s estimate, or cannot be linked to a frozen figure. '
            || 'To revise frozen figures, run with `--reopen DATE --reason TEXT`.' as doubt,
            true as is_warning
        from {{ ref('pyhousing', 'int_spliced_indices') }}
        inner join {{ ref('pyhousing', 'int_index_links') }} using (fit_name, segment, period_start)
        where flag = 'drifted' or (not is_frozen and factor is null and fresh.index_value is not null) -- noqa: RF01
        group by fit_name
    {% endif %}
)

select
    fits.* replace (
        if(is_warning and status = 'ok', 'warning', status) as status,
        nullif(concat_ws(' ', message, doubt), '') as message
    )
from fits
left join (
    select
        fit_name,
        string_agg(doubt, ' ' order by is_warning desc, doubt asc) as doubt,
        bool_or(is_warning) as is_warning
    from doubts
    group by fit_name
) using (fit_name)
order by fit_name
