{{ pyhousing.as_view() }}
{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}
{% set levels = ref('pyhousing', 'int_hedonic_levels') %}
{% set singletons = ref('pyhousing', 'int_hedonic_singletons') %}
{% set means = ref('pyhousing', 'int_hedonic_means') %}

{{ pyhousing.no_rows({'fit_name': 'varchar', 'segment_number': 'bigint'}) }}

-- Each fit has joins of its own, since one on a single key is much the quickest.
{% for fit in pyhousing.fit_plan().regressions %}
    {% set columns = pyhousing.demeaned_columns(fit) %}
    {% set within = fit.effects[:1] %}
    {% set own_means %}
        select * from {{ means }}
        where fit_name = {{ pyhousing.literal(fit.name) }} and within_code is not null
    {% endset %}
    {% set demeaned %}
        select
            used.* exclude (_position, segment, is_complete, {{ columns | join(', ') }}),
            {% for key in within %}means.within_code as k_{{ key }},{% endfor %}
            used.y as outcome,
            {% for column in columns %}
                used.{{ column }} - means.{{ column }} as {{ column }},
            {% endfor %}
            means.size
        from ({{ pyhousing.without_singletons(fit, sales, segments, singletons) }}) as used
        inner join {{ pyhousing.lookup(own_means) }} as means
            on
                used.is_complete
                {% for key in within %}
                    {% set type = fit.coded[key].type %}
                    and used.key_{{ key }}::{{ type }} = try_cast(means.label as {{ type }})
                {% endfor %}
                {% if fit.by %}and used.segment_number = means.segment_number{% endif %}
    {% endset %}
    {% set other_keys = range(fit.coded | length) | reject('in', within) | list %}
    union all by name
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        * {% for key in within %}exclude (key_{{ key }}){% endfor %}
    from ({{ pyhousing.with_codes(fit, demeaned, levels, other_keys) }})
{% endfor %}
