{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    select
        fit_name,
        property_id,
        unnest(parts, recursive := true)
    from {{ ref('pyhousing', 'int_valued_homes') }}
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
