{{ pyhousing.only_published() }}

{% if pyhousing.has_history() %}
    select
        release,
        fit_name,
        segment,
        period_start,
        index_value,
        conf_low,
        conf_high,
        period_return,
        annual_return,
        flag,
        is_provisional,
        is_final,
        base_period,
        base_year,
        index_value * to_latest_base as rebased_value,
        withdrawn_at is not null as is_withdrawn
    from {{ ref('pyhousing', 'int_rebased_vintages') }}
    inner join {{ ref('pyhousing', 'int_releases') }} using (release, fit_name)
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
