{% if pyhousing.has_checks() %}
    select
        fit_name,
        check_name,
        passed,
        detail
    from {{ ref('pyhousing', 'int_checks') }}
    order by fit_name, place
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
