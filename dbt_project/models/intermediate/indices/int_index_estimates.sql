select
    estimates.* exclude (method),
    false as is_final,
    {% if pyhousing.has('indices') %}
        parts.weight,
        parts.contribution
    {% else %}
        null::double as weight,
        null::double as contribution
    {% endif %}
from ({{ pyhousing.fit_rows('price_index', pyhousing.index_models(with_valuations=true)) }}) as estimates
{% if pyhousing.has('indices') %}
    left join ({{ pyhousing.fit_rows('contributions', pyhousing.index_models()) }}) as parts
        using (fit_name, segment, period_start)
{% endif %}
