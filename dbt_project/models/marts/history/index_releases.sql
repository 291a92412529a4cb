{% if pyhousing.has_history() %}
    select
        release,
        fit_name,
        released_at,
        reason,
        last_period,
        version,
        input_fingerprint,
        config,
        is_accepted,
        reopened_from,
        note,
        withdrawn_at is not null as is_withdrawn,
        withdrawn_at,
        withdrawal_reason
    from {{ ref('pyhousing', 'int_releases') }}
    inner join (
        select
            release,
            fit_name,
            max(period_start) as last_period
        from {{ ref('pyhousing', 'int_vintages') }}
        group by release, fit_name
    ) using (release, fit_name)
    order by release, fit_name
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
