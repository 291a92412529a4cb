{% set sales, screened_out = ref('pyhousing', 'stg_sales'), ref('pyhousing', 'int_screened_out') %}
{% set audit = pyhousing.audit() %}

{{ pyhousing.price_gaps(sales, screened_out, audit) if audit else pyhousing.no_rows({
    '_position': 'bigint', 'sale_date': 'date', 'price': 'double', 'is_screened_in': 'boolean',
}) }}
