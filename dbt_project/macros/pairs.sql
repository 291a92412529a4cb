{# What orders one home's sales on one day: their ids as text, and generated ids as numbers. #}
{% macro id_order(plan) -%}
    {%- if plan.sales and plan.sales.sale_id -%}
        if(starts_with(sale_id, 'row ') and sale_id = 'row ' || _position, printf('row %020d', _position), sale_id)
    {%- else -%}
        _position
    {%- endif -%}
{%- endmacro %}


{# Consecutive sales of a property. Price breaks a tie only between rows that share a sale_id. #}
{% macro consecutive_sales(sales, plan) -%}
    select
        property_id,
        lag(_position) over history as first_position,
        _position as second_position,
        lag(sale_id) over history as first_sale_id,
        sale_id as second_sale_id,
        lag(sale_date) over history as first_sale_date,
        sale_date as second_sale_date,
        lag(price) over history as first_price,
        price as second_price
    from {{ sales }}
    where property_id is not null
    window history as (partition by property_id order by sale_date, {{ pyhousing.id_order(plan) }}, price, _position)
    qualify first_position is not null
{%- endmacro %}


{#
    All pairs, marked `is_broken` if they have a `flagged` sale. Then those that arise without such sales, marked
    `is_bridge`: the sales on either side of a flagged one make a pair of their own.
#}
{% macro pairs_and_bridges(pairs, flagged) -%}
    with

    flagged as materialized (select _position from {{ flagged }}),

    marked as not materialized (
        select *, first_position in (from flagged) or second_position in (from flagged) as is_broken from {{ pairs }}
    ),

    broken as materialized (select * from marked where is_broken),

    loose_ends as (
        {% for side in ['first', 'second'] %}
            {{ 'union' if loop.last }}
            select
                property_id, {{ side }}_position as _position, {{ side }}_sale_id as sale_id,
                {{ side }}_sale_date as sale_date, {{ side }}_price as price
            from broken
            where _position not in (from flagged)
        {% endfor %}
    )

    select *, false as is_bridge from marked
    union all
    select *, false, true from ({{ pyhousing.consecutive_sales('loose_ends', pyhousing.fit_plan()) }})
    semi join broken using (second_position)
{%- endmacro %}
