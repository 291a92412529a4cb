{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'round': 'smallint', 'cutoff': 'date', 'last_day': 'date', 'has_map': 'boolean',
    'is_reused': 'boolean',
}) }}
{% for fit in pyhousing.valuation_plan().valuations %}
    {% for round in fit.rounds %}
        union all
        values (
            {{ pyhousing.literal(fit.name) }},
            {{ round.number }}::smallint,
            date '{{ round.cutoff }}',
            date '{{ round.until or round.cutoff }}',
            {{ round.has_map }},
            {{ fit.reused_from is not none }}
        )
    {% endfor %}
{% endfor %}
