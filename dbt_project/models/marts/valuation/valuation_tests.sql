{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    select
        fit_name,
        sale_id,
        property_id,
        segment,
        sale_date,
        price,
        valued_from,
        value,
        value_low,
        value_high,
        regression_value,
        moved_price,
        error_sd
    from ({{ pyhousing.fit_rows('tests', ['valuation_fits']) }})
    inner join {{ ref('pyhousing', 'int_valuation_sales') }} using (fit_name, item)
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
