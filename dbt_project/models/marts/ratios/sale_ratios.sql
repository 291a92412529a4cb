{{ pyhousing.only_published() }}

{% if pyhousing.has('ratio_studies') %}
    select
        found.fit_name,
        found.sale_id,
        found.value,
        found.price,
        found.price * found.growth as moved_price,
        found.value / (found.price * found.growth) as ratio,
        kept.value_decile,
        kept.value_decile is null as is_trimmed
    from {{ ref('pyhousing', 'int_ratio_sales') }} as found
    left join ({{ pyhousing.fit_rows('sales', ['ratio_fits']) }}) as kept
        on found.fit_name = kept.fit_name and found._position = kept._position
    where
        found.value * found.growth is not null
        and found.fit_name in (
            select fits.fit_name from {{ ref('pyhousing', 'ratio_fits') }} as fits
            where fits.status != 'failed'
        )
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
