-- depends_on: {{ ref('pyhousing', 'int_sales') }}
{% set fitted = pyhousing.values_in(ref('pyhousing', 'int_index_estimates'), 'fit_name') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment': 'varchar', 'period_start': 'date', 'part_of': 'varchar[]',
    'n_sold': 'bigint', 'first_sale': 'date', 'log_price': 'double',
    'lowest_price': 'double', 'highest_price': 'double', 'fingerprints': 'uinteger[]',
}) }}

{% for series in pyhousing.fit_plan().series if series.name in fitted %}
    union all
    select
        {{ pyhousing.literal(series.name) }} as fit_name,
        {{ pyhousing.segment(series) }} as segment,
        date_trunc('{{ series.period }}', sale_date)::date as period_start,
        any_value({{ pyhousing.aggregates_above(series) }}) as part_of,
        count(*) as n_sold,
        min(sale_date) as first_sale,
        avg(ln(price)) as log_price,
        min(price) as lowest_price,
        max(price) as highest_price,
        list_sort(list({{ pyhousing.fingerprint(series.columns) }})) as fingerprints
    from {{ pyhousing.sales_of(series, ref('pyhousing', 'int_sales')) }}
    group by all
{% endfor %}
