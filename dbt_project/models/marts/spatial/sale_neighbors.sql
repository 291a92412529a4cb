{{ pyhousing.only_published() }}

{% if pyhousing.has('spatial') %}
    {% set points %}
        select set_number, point, neighbor_set, k, sale_id
        from {{ ref('pyhousing', 'int_spatial_rows') }}
        inner join {{ ref('pyhousing', 'int_neighbor_sets') }} using (fit_name)
        where fit_name = neighbor_set and not is_sensitivity
    {% endset %}

    select
        own.neighbor_set,
        own.sale_id,
        neighbors.rank::integer as rank,
        other.sale_id as neighbor_sale_id,
        neighbors.distance
    from {{ ref('pyhousing', 'int_neighbors') }} as neighbors
    inner join {{ pyhousing.lookup(points) }} as own
        on neighbors.set_number = own.set_number and neighbors.point = own.point
    left join {{ pyhousing.lookup(points) }} as other
        on neighbors.set_number = other.set_number and neighbors.neighbor = other.point
    where neighbors.rank <= own.k
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
