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

    fitted as (
        select fit_name from {{ ref('pyhousing', 'valuation_fits') }}
        where status != 'failed'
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
    semi join fitted using (fit_name)
    -- In this order, one home is found without reading the others.
    order by fit_name, property_id
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
