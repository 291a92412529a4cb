{# With fewer past cases, the range would be too wide to say anything. #}
{% set fewest_cases = 5 %}

{% if pyhousing.has_history() %}
    with

    windows as (
        select
            fit_name,
            arg_max_null(revision_window, release) as revision_window
        from {{ ref('pyhousing', 'int_releases') }}
        where withdrawn_at is null
        group by fit_name
    ),

    figures as (
        select
            *,
            max(period_start) filter (not is_provisional) over (partition by fit_name) as last_complete
        from {{ pyhousing.index_series() }}
        inner join windows using (fit_name)
    ),

    open_figures as (
        select
            *,
            {{ pyhousing.figure_age() }} as age,
            {{ pyhousing.revision_scale() }} as scale
        from figures
        where not is_final and index_value is not null
    ),

    -- The 97.5% point of Student's t, as its series in 1 / degrees of freedom.
    margins as (
        select
            *,
            spread * (
                1.96 + 2.3723 / degrees + 2.8225 / pow(degrees, 2) + 2.5558 / pow(degrees, 3) + 1.5895 / pow(degrees, 4)
            ) as margin
        from {{ ref('pyhousing', 'int_past_revisions') }}
        where n_cases >= {{ fewest_cases }}
    )

    select
        fit_name,
        segment,
        period_start,
        index_value,
        index_value * exp(scale * (centre - margin)) as settles_low,
        index_value * exp(scale * (centre + margin)) as settles_high,
        n_cases
    from open_figures
    left join margins using (fit_name, level, age)
    order by fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
