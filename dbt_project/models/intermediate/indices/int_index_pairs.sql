-- Each index's view of the pairs. A pair belongs to the segment of its second sale.
{% set sales = ref('pyhousing', 'int_sales') %}
{% set pairs = ref('pyhousing', 'int_pairs') %}
{% set segments = ref('pyhousing', 'int_segments') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'second_position': 'bigint',
    'first_period': 'bigint', 'second_period': 'bigint', 'first_price': 'double', 'second_price': 'double',
    'draw': 'double', 'weight': 'double', 'left_out': 'varchar',
}) }}

{# An index and its sensitivity fit differ in few pairs, so they share one pass. The index comes first. #}
{% set passes = {} %}
{% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.evaluate
    or (not fit.reused_from and (fit.value_properties or pyhousing.is_repeat_sales(fit))) %}
    {% do passes.setdefault(fit.sensitivity_of or fit.name, []).insert(1 if fit.flagged else 0, fit) %}
{% endfor %}

{% for fits in passes.values() %}
    {% set fit, flagged = fits[0], fits[-1].flagged %}
    {% set priced -%}
        select
            _position, {{ fit.price }} as price, {{ fit.pair_weights or 1 }}::double as weight,
            {{ pyhousing.segment(fit) }} as segment
        from {{ pyhousing.sales_of(fit, sales) }}
    {%- endset %}
    {# The pairs have the plain price, which spares a join. #}
    {% set is_plain = fit.price == '"price"::double' and (fit.where == 'true' or pyhousing.is_repeat_sales(fit)) %}
    {% set first_price = 'pairs.first_price' if is_plain else 'bought.price' %}
    {% set second_price = 'pairs.second_price' if is_plain else 'sold.price' %}
    union all
    select
        * exclude (holding_days, annual_return),
        case
            when first_period = second_period then 'same_period'
            when holding_days < {{ fit.min_holding_days }} then 'short_holding'
            when not coalesce(isfinite(ln(first_price) + ln(second_price)), false) then 'missing_price'
            when not coalesce(isfinite(weight) and weight > 0, false) then 'missing_weight'
        {% if fit.min_annual_return is not none %}
                when annual_return < {{ fit.min_annual_return }} then 'extreme_return'
            {% endif %}
        {% if fit.max_annual_return is not none %}
                when annual_return > {{ fit.max_annual_return }} then 'extreme_return'
            {% endif %}
        end as left_out
    from (
        select
            own.fit_name,
            own.segment_number,
            pairs.second_position,
            {{ pyhousing.period_number('pairs.first_sale_date', fit.months) }} as first_period,
            {{ pyhousing.period_number('pairs.second_sale_date', fit.months) }} as second_period,
            {{ first_price }} as first_price,
            {{ second_price }} as second_price,
            {{ pyhousing.draw('pairs.property_id', fit) }} as draw,
            sold.weight,
            pairs.second_sale_date - pairs.first_sale_date as holding_days,
            pow({{ second_price }} / {{ first_price }}, 365.25 / holding_days) - 1 as annual_return
        from {{ '(' ~ pyhousing.pairs_and_bridges(pairs, flagged) ~ ')' if flagged else pairs }} as pairs
        {% if not is_plain %}
            inner join ({{ priced }}) as bought on pairs.first_position = bought._position
        {% endif %}
        inner join ({{ pyhousing.with_segment_number(fit, priced, segments) }}) as sold
            on pairs.second_position = sold._position
        -- Each fit numbers its segments for itself.
        inner join (
            select
                each_fit.*,
                first_fit.segment_number as first_number
            from {{ segments }} as each_fit
            inner join {{ segments }} as first_fit on each_fit.segment = first_fit.segment
            where
                first_fit.fit_name = {{ pyhousing.literal(fit.name) }}
                and list_contains({{ pyhousing.texts(fits | map(attribute='name')) }}, each_fit.fit_name)
        ) as own on sold.segment_number = own.first_number
        {% if flagged %}
            where not if(own.fit_name = {{ pyhousing.literal(fits[-1].name) }}, pairs.is_broken, pairs.is_bridge)
        {% endif %}
    )
{% endfor %}
