{{ pyhousing.only_published() }}

{% if pyhousing.has_history() %}
    with

    vintages as not materialized (
        select * from {{ ref('pyhousing', 'int_rebased_vintages') }}
    ),

    earlier as (
        select
            releases.*,
            vintages.* exclude (fit_name, release)
        from vintages
        inner join {{ ref('pyhousing', 'int_releases') }} as releases
            on vintages.fit_name = releases.fit_name and vintages.release = releases.previous_release
    )

    select
        release,
        previous_release,
        fit_name,
        segment,
        period_start,
        earlier.index_value * coalesce(earlier.to_latest_base / later.to_latest_base, 1) as previous_value,
        later.index_value,
        later.index_value / previous_value - 1 as revision,
        later.period_return - earlier.period_return as period_return_revision,
        later.annual_return - earlier.annual_return as annual_return_revision,
        earlier.is_provisional as was_provisional,
        coalesce(
            nullif(
                concat_ws(
                    ', ',
                    if(undoes_withdrawn, 'withdrawal', null),
                    if(earlier.is_final and (reopened_from is not null or revision_window is null), 'reopening', null),
                    if(has_new_method, 'method', null),
                    if(later.release is null and not has_new_method, 'changed or removed sales', later.cause)
                ),
                ''
            ),
            'other data'
        ) as cause,
        later.n_late_sales,
        later.n_changed_sales,
        withdrawn_at is not null as is_withdrawn
    from earlier
    left join vintages as later using (release, fit_name, segment, period_start)
    -- A smaller revision is rounding error.
    where
        greatest(abs(revision), abs(period_return_revision), abs(annual_return_revision)) > 1e-7
        or (earlier.index_value is null) != (later.index_value is null)
    order by release, fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
