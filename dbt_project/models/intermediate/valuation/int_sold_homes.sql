-- Each home that has sold, as it was at its last sale, on the day of the valuation.
{{ pyhousing.as_view() }}

with

sales as not materialized (
    select * from {{ ref('pyhousing', 'stg_sales') }}
),

latest as (
    select
        fit_name,
        property_id as _home_id,
        arg_max(_position, item) as _position
    from {{ ref('pyhousing', 'int_valuation_sales') }}
    where list_contains(rounds, 0)
    group by fit_name, property_id
)

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'property_id': 'varchar', 'day': 'date', 'numbers': 'double[]', 'keys': 'varchar[]',
    'east': 'double', 'north': 'double', 'features': 'varchar',
}) }}
{% for fit in pyhousing.valuation_plan().valuations if fit.rounds %}
    union all
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        _home_id,
        sale_date,
        {{ fit.inputs }},
        {{ fit.as_json }} as features
    from (
        with last_sales as (
            select sales.*, latest._home_id from sales
            inner join latest on sales._position = latest._position
            where latest.fit_name = {{ pyhousing.literal(fit.name) }}
        )

        {{ fit.moved_sales }}
    )
{% endfor %}
