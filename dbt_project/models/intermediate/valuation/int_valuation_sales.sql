-- The sales that any round keeps, numbered by date and content.
{% set plan = pyhousing.valuation_plan() %}

with

sales as not materialized (
    select * from {{ ref('pyhousing', 'stg_sales') }}
),

kept as (
    select
        rounds.fit_name,
        sales._position,
        list(rounds.round) as rounds
    from sales
    inner join {{ ref('pyhousing', 'int_valuation_rounds') }} as rounds on sales.sale_date <= rounds.cutoff
    anti join {{ ref('pyhousing', 'int_past_drops') }} as drops
        on rounds.cutoff = drops.cutoff and sales._position = drops._position
    group by rounds.fit_name, sales._position
),

described as (
    {{ pyhousing.no_rows({
        'fit_name': 'varchar', '_position': 'bigint', 'sale_id': 'varchar', 'property_id': 'varchar',
        'sale_date': 'date', 'price': 'double', 'numbers': 'double[]', 'keys': 'varchar[]', 'east': 'double',
        'north': 'double', 'rounds': 'smallint[]',
    }) }}
    {% for fit in plan.valuations if fit.rounds %}
        union all
        select
            {{ pyhousing.literal(fit.name) }} as fit_name,
            _position,
            sale_id,
            property_id,
            sale_date,
            price,
            {{ fit.inputs }},
            _rounds
        from sales
        inner join (
            select
                kept._position,
                kept.rounds as _rounds
            from kept
            where kept.fit_name = {{ pyhousing.literal(fit.name) }}
        ) using (_position)
    {% endfor %}
)

select
    * replace (coalesce(property_id, 'sale ' || sale_id) as property_id),
    (row_number() over (
        partition by fit_name
        order by
            sale_date,
            if(described.property_id is null, hash(price, numbers, keys, east, north), hash(described.property_id)),
            {% if plan.sales.sale_id %}if(described.property_id is null, '', sale_id),{% endif %}
            hash(price, numbers, keys, east, north),
            _position
    ) - 1)::integer as item
from described
