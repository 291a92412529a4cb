{% if pyhousing.has_history() %}
    select
        release,
        fit_name,
        check_name,
        passed,
        detail
    from (
        select
            release,
            fit_name,
            unnest(checks, recursive := true), -- noqa: AL03
            generate_subscripts(checks, 1) as place
        from {{ ref('pyhousing', 'int_releases') }}
    )
    order by release, fit_name, place
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
