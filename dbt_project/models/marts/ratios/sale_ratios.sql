{{ pyhousing.only_published() }}

{% if pyhousing.has('ratio_studies') %}
    select
        found.fit_name,
        found.sale_id,
        found.value,
        found.price,
        found.price * found.growth as moved_price,
        found.value / (found.price * found.growth) as ratio,
        placed.value_decile,
        placed.is_trimmed
    from {{ ref('pyhousing', 'int_ratio_sales') }} as found
    inner join ({{ pyhousing.fit_rows('sales', ['ratio_fits']) }}) as placed
        on found.fit_name = placed.fit_name and found._position = placed._position
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
