{{ pyhousing.only_published() }}

{% if pyhousing.has_history() %}
    select
        release,
        * exclude (release)
    from {{ ref('pyhousing', 'int_vintages') }}
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
