{{ pyhousing.as_view() }}
{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}
{% set levels = ref('pyhousing', 'int_hedonic_levels') %}
{% set singletons = ref('pyhousing', 'int_hedonic_singletons') %}
{% set means = ref('pyhousing', 'int_hedonic_means') %}

{{ pyhousing.no_rows({'fit_name': 'varchar', 'segment_number': 'bigint'}) }}

-- Each fit has joins of its own, since one on a single whole number is much the quickest.
{% for fit in pyhousing.fit_plan().regressions %}
    {% set columns = pyhousing.demeaned_columns(fit) %}
    {% set used = pyhousing.without_singletons(fit, sales, segments, singletons) %}
    {% set own_means = 'from ' ~ means ~ ' where fit_name = ' ~ pyhousing.literal(fit.name) %}
    union all by name
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        used.* exclude (_position, segment, is_complete, {{ columns | join(', ') }}),
        used.y as outcome,
        {% for column in columns %}
            used.{{ column }} - means.{{ column }} as {{ column }},
        {% endfor %}
        means.size
    from ({{ pyhousing.with_codes(fit, used, levels) }}) as used
    inner join {{ pyhousing.lookup(own_means) }} as means
        on
            means.within_code = {{ 'used.k_' ~ fit.effects[0] if fit.effects else 0 }}
            {% if fit.by %}and used.segment_number = means.segment_number{% endif %}
    where used.is_complete
{% endfor %}
