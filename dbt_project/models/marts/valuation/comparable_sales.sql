{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    select
        homes.fit_name,
        homes.property_id,
        homes.rank,
        sales.sale_id,
        sales.property_id as sold_property_id,
        sales.day as sale_date,
        sales.price,
        homes.adjusted_price,
        sqrt(pow(homes.east - sales.east, 2) + pow(homes.north - sales.north, 2))
        * (homes.metres_per_unit + sales.metres_per_unit) / 2 as distance
    from (
        select
            fit_name,
            property_id,
            east,
            north,
            metres_per_unit,
            generate_subscripts(comparables, 1) as rank,
            unnest(comparables) as comparable,
            unnest(adjusted_prices) as adjusted_price
        from {{ ref('pyhousing', 'int_valued_homes') }}
    ) as homes
    inner join {{ ref('pyhousing', 'int_valuation_items') }} as sales
        on homes.fit_name = sales.fit_name and homes.comparable = sales.item
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
