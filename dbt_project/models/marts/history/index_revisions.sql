{{ pyhousing.only_published() }}

{% if pyhousing.has_history() %}
    with

    vintages as not materialized (
        select * from {{ ref('pyhousing', 'int_vintages') }}
    ),

    successions as (
        select
            fit_name,
            lag(release) over (partition by fit_name order by release) as previous_release,
            release
        from {{ ref('pyhousing', 'int_releases') }}
        qualify previous_release is not null
    ),

    earlier as (
        select
            successions.*,
            vintages.* exclude (fit_name, release)
        from vintages
        inner join successions on vintages.fit_name = successions.fit_name and vintages.release = previous_release
    )

    select
        release,
        previous_release,
        fit_name,
        segment,
        period_start,
        earlier.index_value as previous_value,
        later.index_value,
        later.index_value / earlier.index_value - 1 as revision,
        later.period_return - earlier.period_return as period_return_revision,
        later.annual_return - earlier.annual_return as annual_return_revision,
        earlier.is_provisional as was_provisional
    from earlier
    left join vintages as later using (release, fit_name, segment, period_start)
    -- Less is rounding.
    where
        greatest(abs(revision), abs(period_return_revision), abs(annual_return_revision)) > 1e-7
        or (earlier.index_value is null) != (later.index_value is null)
    order by release, fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
