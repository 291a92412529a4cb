{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'year': 'bigint', 'value': 'double', 'n_sales': 'bigint',
}) }}

{% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.presentation.levels and not fit.reused_from %}
    union all by name
    {{ pyhousing.segment_totals(fit, 'sale_year as year, sum(price) as value, count(*) as n_sales', sales, segments) }}
{% endfor %}
