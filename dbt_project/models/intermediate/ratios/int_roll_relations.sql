-- Python models can neither read vars nor choose their parents, so they read these rows.
{{ pyhousing.follows_the_vars() }}

{{ pyhousing.no_rows({'fit_name': 'varchar', 'relation': 'varchar'}) }}
{% for name, relation in pyhousing.relations_under('ratio_studies', ['values']).items() %}
    union all
    values ({{ pyhousing.literal(name) }}, {{ pyhousing.literal(relation) }})
{% endfor %}
