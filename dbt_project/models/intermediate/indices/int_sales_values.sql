{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'year': 'bigint', 'value': 'double', 'n_sales': 'bigint',
}) }}

{% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.presentation.levels and not fit.reused_from %}
    {% set yearly -%}
        select {{ pyhousing.segment(fit) }} as segment, sale_year, sum(price) as value, count(*) as n_sales
        from {{ pyhousing.sales_of(fit, sales) }}
        group by all
    {%- endset %}
    union all
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        segment_number,
        sale_year as year,
        value,
        n_sales
    from ({{ pyhousing.with_segment_number(fit, yearly, segments) }})
{% endfor %}
