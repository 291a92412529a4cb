{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    with

    -- A home that is listed with no id is named by its row, which in another list is another home.
    listed as (
        select
            fit_name,
            property_id,
            features
        from {{ ref('pyhousing', 'int_valuation_homes') }}
        where problem is null and not regexp_matches(property_id, '(^| )row \d+$')
    ),

    homes as (
        select * from listed
        union all
        select
            fit_name,
            property_id,
            features
        from {{ ref('pyhousing', 'int_sold_homes') }}
        anti join listed using (fit_name, property_id)
    )

    select * from homes
    where fit_name in (
        select fits.fit_name from {{ ref('pyhousing', 'valuation_fits') }} as fits
        where fits.status != 'failed'
    )
    -- In this order, one home is found without reading the others.
    order by fit_name, property_id
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
