{{ pyhousing.as_view() }}
{% set sales = ref('pyhousing', 'int_sales') %}
{% set roll = ref('pyhousing', 'int_roll_values') %}
{% set moves = ref('pyhousing', 'int_ratio_moves') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', '_position': 'bigint', 'sale_id': 'varchar', 'property_id': 'varchar', 'sale_date': 'date',
    'price': 'double', 'value': 'double', 'is_listed': 'boolean', 'growth': 'double', 'cell': 'bigint', 'class': 'ubigint',
}) }}

{% for fit in pyhousing.fit_plan().ratio_studies if not fit.sensitivity_of %}
    {% set study = pyhousing.literal(fit.name) %}
    {% set classes = fit.classes + fit.by | map(attribute='sql') | select | list + [0] %}
    union all by name
    select * from (
        with sold as (
            select
                _position,
                sale_id,
                property_id,
                sale_date,
                price,
                {% for each in fit.by %}
                    {{ pyhousing.by_value(each) if each.sql else 'null' }} as _label_{{ loop.index0 }},
                {% endfor %}
                {% for sql in fit.numbers %}
                    {{ sql }} as number_{{ loop.index0 }},
                {% endfor %}
                {{ pyhousing.positive(fit.value or 'null::double') }} as _value,
                {{ pyhousing.segment(fit.index or {}) }} as _segment,
                hash({{ classes | join(', ') }}) as _class
            from {{ sales }}
            where {{ fit.where }}
        )

        select
            {{ study }} as fit_name,
            sold._position,
            sold.sale_id,
            sold.property_id,
            sold.sale_date,
            sold.price,
            moves.cell,
            {% for _ in fit.numbers %}
                sold.number_{{ loop.index0 }},
            {% endfor %}
            {% for _ in fit.by %}
                coalesce(sold._label_{{ loop.index0 }}, roll.labels[{{ loop.index }}]) as label_{{ loop.index0 }},
            {% endfor %}
            coalesce(sold._value, roll.value) as value,
            {{ 'true' if fit.value else 'roll.property_id is not null' }} as is_listed,
            {{ 'moves.growth' if fit.settings.index else '1::double' }} as growth,
            hash(sold._class, roll.labels) as class
        from sold
        left join {{ roll }} as roll on sold.property_id = roll.property_id and roll.fit_name = {{ study }}
        left join {{ moves }} as moves
            on
                sold._segment = moves.segment
                and date_trunc('{{ fit.index.period if fit.index else "year" }}', sold.sale_date) = moves.period_start
                and moves.fit_name = {{ study }}
    )
{% endfor %}
