-- Means by the first effect, or over all sales for a fit with none. `favg` leaves a constant exactly that.
{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}
{% set levels = ref('pyhousing', 'int_hedonic_levels') %}
{% set singletons = ref('pyhousing', 'int_hedonic_singletons') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'within_code': 'integer', 'n_sales': 'bigint', 'size': 'double',
}) }}

{% for fit in pyhousing.fit_plan().regressions %}
    {% set within = fit.effects[:1] %}
    {% set weight = 'if(is_complete, weight, 1)' %}
    {% set means %}
        select
            {{ 'segment_number' if fit.by else '0 as segment_number' }},
            {% if within %}
                if(is_complete, key_{{ within[0] }}, null) as key_{{ within[0] }},
                any_value(key_{{ within[0] }})::varchar as label,
            {% else %}
                if(is_complete, 0, null) as within_code,
            {% endif %}
            {% for column in pyhousing.demeaned_columns(fit) %}
                {% if fit.weights %}
                    favg({{ weight }} * {{ column }}) / favg({{ weight }}) as {{ column }},
                {% else %}
                    favg({{ column }}) as {{ column }},
                {% endif %}
            {% endfor %}
            count(*) as n_sales,
            {{ 'sum(' ~ weight ~ ')' if fit.weights else 'count(*)' }} as size
        from ({{ pyhousing.without_singletons(fit, sales, segments, singletons) }})
        group by all
    {% endset %}
    union all by name
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        * {% if within %}rename (k_{{ within[0] }} as within_code){% endif %}
    from ({{ pyhousing.with_codes(fit, means, levels, within) }})
{% endfor %}
