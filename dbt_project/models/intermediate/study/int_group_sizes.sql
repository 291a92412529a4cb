{{ pyhousing.as_view() }}
{{ pyhousing.follows_the_vars() }}

{% if pyhousing.has('hedonic') %}
    select
        fit_name,
        n_sales as size
    from {{ ref('pyhousing', 'int_hedonic_means') }}
    where within_code is not null
{% else %}
    {{ pyhousing.no_rows({'fit_name': 'varchar', 'size': 'bigint'}) }}
{% endif %}
