{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    select
        fit_name,
        property_id,
        unnest(parts, recursive := true)  -- noqa: AL03
    from {{ ref('pyhousing', 'int_valued_homes') }}
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
