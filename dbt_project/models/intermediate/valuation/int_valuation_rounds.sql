{{ pyhousing.no_rows({'fit_name': 'varchar', 'round': 'smallint', 'cutoff': 'date'}) }}
{% for fit in pyhousing.valuation_plan().valuations %}
    {% for round in fit.rounds %}
        union all
        values ({{ pyhousing.literal(fit.name) }}, {{ round.number }}::smallint, date '{{ round.cutoff }}')
    {% endfor %}
{% endfor %}
