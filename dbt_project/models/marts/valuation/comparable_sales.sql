{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    select * exclude (adjustments)
    from (
        select
            fit_name,
            property_id,
            unnest(comparables, max_depth := 2)  -- noqa: AL03
        from {{ ref('pyhousing', 'int_valued_homes') }}
    )
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
