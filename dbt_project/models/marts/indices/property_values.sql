{{ pyhousing.only_published() }}

-- Each home's last price, moved to the latest period of its segment's index. Then the valuations' homes.
{% if pyhousing.has('indices') %}
    with

    last_sales as not materialized (
        select * from {{ ref('pyhousing', 'int_sales') }}
        anti join {{ ref('pyhousing', 'int_pairs') }} on _position = first_position
        where property_id is not null
    ),

    growth as (
        {{ pyhousing.fit_rows('growth', pyhousing.index_models()) }}
    ),

    spans as (
        select
            fit_name,
            segment,
            any_value(valued_period) as valued_period,
            any_value(flag) filter (period_start = valued_period) as flag
        from growth
        group by fit_name, segment
    )

    {{ pyhousing.empty_mart() }}

    {% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.value_properties %}
        union all
        select
            spans.fit_name,
            homes.property_id,
            homes.segment,
            homes.sale_id as last_sale_id,
            homes.sale_date as last_sale_date,
            homes.price as last_price,
            spans.valued_period,
            homes.price * growth.growth as value,
            homes.price * growth.growth_low as value_low,
            homes.price * growth.growth_high as value_high,
            case
                when growth.growth is null then coalesce(growth.flag, 'no_data')
                when homes.period_start > growth.period_start then 'sold_later'
                else coalesce(growth.flag, spans.flag)
            end as flag,
            null as error_sd
        from (
            select
                property_id,
                sale_id,
                sale_date,
                date_trunc('{{ fit.period }}', sale_date) as period_start,
                {{ fit.price }} as price,
                {{ pyhousing.segment(fit) }} as segment
            from {{ pyhousing.sales_of(fit, 'last_sales') }}
        ) as homes
        inner join spans on homes.segment = spans.segment and spans.fit_name = {{ pyhousing.literal(fit.name) }}
        left join growth as unlinked
            on
                spans.fit_name = unlinked.fit_name and spans.segment = unlinked.segment
                and homes.period_start = unlinked.period_start and unlinked.flag = 'not_linked'
        left join growth
            on
                spans.fit_name = growth.fit_name
                and spans.segment = growth.segment
                and growth.period_start
                = coalesce(unlinked.period_start, least(homes.period_start, spans.valued_period))
    {% endfor %}
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}

{% if pyhousing.has('valuations') %}
    union all
    select * exclude (parts, comparables, message, is_warning)
    from {{ ref('pyhousing', 'int_valued_homes') }}
    where property_id is not null
{% endif %}
