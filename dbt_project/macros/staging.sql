{# The input's data rows, typed, with the canonical and derived columns. #}
{% macro converted_sales() %}
    {% set sales = pyhousing.plan().sales %}
    {% set columns = ref('pyhousing', 'input_columns') %}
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

    {% if sales.deflators %}
        deflators (_cpi_month, _deflator) as (
            values
            {% for month, deflator in sales.deflators.items() %}(date '{{ month }}', '{{ deflator }}'::double),{% endfor %}
        ),
    {% endif %}

    dated as (
        select *
        from input_rows
        {% for date in sales.written_dates %}
            left join (
                select
                    _date_file as _date_file_{{ loop.index0 }},
                    _date_text as _date_text_{{ loop.index0 }},
                    _date_value as _date_{{ loop.index0 }}
                from (select unnest(dates, recursive := true) from {{ columns }})
                where _date_column = {{ pyhousing.literal(date.name) }}
            ) on _file = _date_file_{{ loop.index0 }} and {{ date.sql }} = _date_text_{{ loop.index0 }}
        {% endfor %}
    ),

    typed as (
        select
            _position,
            _file,
            _row,
            {% if sales.sale_id and sales.sale_id in sales.plain_ids %}
                coalesce({{ sales.sale_id }}::varchar, 'row ' || _position) as sale_id,
            {% elif sales.sale_id %}
                coalesce({{ pyhousing.id_text(sales.sale_id) }}, 'row ' || _position) as sale_id,
            {% else %}
                _position::varchar as sale_id,
            {% endif %}
            {{ sales.sale_date or 'null::date' }} as sale_date,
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
            {% if pyhousing.has_plain_property_id(sales) %}
                _id_part_0::varchar as property_id,
            {% elif not sales.is_id_derived %}
                {{ pyhousing.property_id(id_parts) }} as property_id,
            {% endif %}
            {% if 'floor_area' in sales.numbers %}
                if(floor_area > 0, price / floor_area, null) as unit_price,
                {% if sales.deflators %}unit_price * _deflator as real_unit_price,{% endif %}
            {% endif %}
            {% if sales.deflators %}price * _deflator as real_price,{% endif %}
            year(sale_date) as sale_year,
            date_trunc('quarter', sale_date)::date as sale_quarter,
            date_trunc('month', sale_date)::date as sale_month
        from typed
        {% if sales.deflators %}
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
{% endmacro %}


{% macro has_plain_property_id(sales) %}
    {{ return(sales.id_parts | length == 1 and not sales.is_id_derived and sales.id_parts[0].sql in sales.plain_ids) }}
{% endmacro %}


{# Whether converting takes no more than casts. Doing those at each reading is cheaper than writing the rows again. #}
{% macro converts_by_casts() %}
    {% set sales = pyhousing.plan().sales %}
    {% set columns = (sales.get('passed', []) + sales.get('numeric_copies', [])) | map(attribute='sql') | list %}
    {{ return(
        not (sales.written_dates or sales.derived or sales.deflators)
        and 'regexp' not in (columns + sales.numbers.values() | list) | join
        and (not sales.sale_id or sales.sale_id in sales.plain_ids)
        and (not sales.id_parts or pyhousing.has_plain_property_id(sales))
    ) }}
{% endmacro %}
