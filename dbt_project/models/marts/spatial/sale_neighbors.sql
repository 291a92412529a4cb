{{ pyhousing.only_published() }}

{% if pyhousing.has('spatial') %}
    with

    points as (
        select
            fit_name as neighbor_set,
            point,
            sale_id
        from {{ ref('pyhousing', 'int_spatial_rows') }}
    )

    select
        neighbors.neighbor_set,
        own.sale_id,
        neighbors.rank::integer as rank,
        other.sale_id as neighbor_sale_id,
        neighbors.distance
    from {{ ref('pyhousing', 'int_neighbors') }} as neighbors
    inner join points as own on neighbors.neighbor_set = own.neighbor_set and neighbors.point = own.point
    inner join points as other on neighbors.neighbor_set = other.neighbor_set and neighbors.neighbor = other.point
    inner join {{ ref('pyhousing', 'int_neighbor_sets') }} as sets on neighbors.neighbor_set = sets.fit_name
    where neighbors.rank <= sets.k and not sets.is_sensitivity
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
