{% set sales = pyhousing.plan().sales %}
{% set numeric_copies = sales.get('numeric_copies', []) %}
{% set id_parts = [] %}
{% for part in sales.id_parts %}
    {% do id_parts.append(part.sql if part.is_derived else '_id_part_' ~ loop.index0) %}
{% endfor %}

with

input_rows as (
    select * from {{ pyhousing.input_rows() }}
    where _skip is null
),

input_dates as (
    select * from {{ ref('pyhousing', 'input_dates') }}
),

deflators as (
    select
        month_start as _cpi_month,
        deflator as _deflator
    from {{ ref('pyhousing', 'input_cpi') }}
),

dated as (
    select *
    from input_rows
    {% for date in sales.dates %}
        left join (
            select
                source_file as _date_file_{{ loop.index0 }},
                date_text as _date_text_{{ loop.index0 }},
                date_value as _date_{{ loop.index0 }}
            from input_dates
            where column_name = {{ pyhousing.literal(date.name) }}
        ) on _file = _date_file_{{ loop.index0 }} and {{ date.sql }} = _date_text_{{ loop.index0 }}
    {% endfor %}
),

typed as (
    select
        _position,
        _file,
        _row,
        {% if sales.sale_id %}
            coalesce({{ pyhousing.id_text(sales.sale_id) }}, 'row ' || _position) as sale_id,
        {% else %}
            _position::varchar as sale_id,
        {% endif %}
        _date_0 as sale_date,
        {% for name, number in sales.numbers.items() %}
            ({{ number }})::double as {{ name }},
        {% endfor %}
        {% for column in sales.get('passed', []) + numeric_copies %}
            {{ column.sql }} as {{ column.name }},
        {% endfor %}
        {% for part in sales.id_parts %}
            {% if not part.is_derived %}{{ part.sql }} as _id_part_{{ loop.index0 }},{% endif %}
        {% endfor %}
        {{ sales.problem }} as _problem
    from dated
),

step_0 as (
    select
        typed.*,
        _problem[1] as _unreadable,
        _problem[2] as _raw_value,
        {% if not sales.is_id_derived %}
            {{ pyhousing.property_id(id_parts) }} as property_id,
        {% endif %}
        {% if 'floor_area' in sales.numbers %}
            if(floor_area > 0, price / floor_area, null) as unit_price,
            {% if sales.has_cpi %}unit_price * _deflator as real_unit_price,{% endif %}
        {% endif %}
        {% if sales.has_cpi %}price * _deflator as real_price,{% endif %}
        year(sale_date) as sale_year,
        date_trunc('quarter', sale_date)::date as sale_quarter,
        date_trunc('month', sale_date)::date as sale_month
    from typed
    {% if sales.has_cpi %}
        left join deflators on date_trunc('month', sale_date) = _cpi_month
    {% endif %}
),

{% for column in sales.derived %}
    step_{{ loop.index }} as (
        select
            * {% if column.replaces %}exclude ({{ column.name }}){% endif %},
            {{ column.sql }} as {{ column.name }}
        from step_{{ loop.index0 }}
    ),
{% endfor %}

identified as (
    {% if sales.is_id_derived %}
        select
            * {{ 'exclude (property_id)' if '"property_id"' in id_parts }},
            {{ pyhousing.property_id(id_parts) }} as property_id
    {% else %}
        select *
    {% endif %}
    from step_{{ sales.derived | length }}
)

select
    {% for name in sales.get('columns', []) + numeric_copies | map(attribute='name') | list %}
        {{ name }},
    {% endfor %}
    _position,
    _file,
    _row,
    _unreadable,
    _raw_value
from identified
