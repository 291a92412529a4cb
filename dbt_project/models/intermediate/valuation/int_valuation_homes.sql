-- The homes to value: the listed ones, or else each that has sold, as it was at its last sale.
{{ pyhousing.as_view() }}
{% set plan = pyhousing.valuation_plan() %}

with

sales as not materialized (
    select * from {{ ref('pyhousing', 'stg_sales') }}
),

latest as (
    select
        kept.fit_name,
        kept.property_id as _home_id,
        arg_max(kept._position, kept.item) as _position
    from {{ ref('pyhousing', 'int_valuation_sales') }} as kept
    inner join {{ ref('pyhousing', 'int_valuation_rounds') }} as rounds on kept.fit_name = rounds.fit_name
    anti join {{ ref('pyhousing', 'int_past_drops') }} as drops
        on rounds.cutoff = drops.cutoff and kept._position = drops._position
    where rounds.round = 0
    group by kept.fit_name, kept.property_id
),

listed as (
    select
        *,
        {% set parts = [] %}
        {% for part in plan.sales.id_parts %}{% do parts.append('id_parts[' ~ loop.index ~ ']') %}{% endfor %}
        coalesce(
            if(len(id_parts) = 1, {{ pyhousing.id_text('id_parts[1]') }}, {{ pyhousing.property_id(parts) }}), label
        ) as property_id
    from {{ ref('pyhousing', 'int_listed_homes') }}
    where position is not null
)

-- Rows that repeat each other are one home.
select
    fit_name,
    property_id,
    numbers,
    keys,
    east,
    north,
    case
        when count(*) over home > 1 then 'duplicate_id'
        when is_unreadable then 'unreadable'
    end as problem
from (
    select distinct
        fit_name,
        property_id,
        is_unreadable,
        numbers,
        keys,
        east,
        north
    from listed
)
window home as (partition by fit_name, property_id)
qualify row_number() over (home order by is_unreadable, numbers, keys, east, north) = 1

{% for fit in plan.valuations if fit.rounds and not fit.settings.homes %}
    union all
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        _home_id,
        {{ fit.inputs }},
        null as problem
    from (
        with last_sales as (
            select sales.*, latest._home_id from sales
            inner join latest on sales._position = latest._position
            where latest.fit_name = {{ pyhousing.literal(fit.name) }}
        )

        {{ fit.moved_sales }}
    )
{% endfor %}
