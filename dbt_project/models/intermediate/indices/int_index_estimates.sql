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
from ({{ pyhousing.fit_rows('price_index', ['time_dummy_fits', 'index_fits', 'valuation_fits']) }}) as estimates
{% if pyhousing.has('indices') %}
    left join ({{ pyhousing.fit_rows('contributions', ['time_dummy_fits', 'index_fits']) }}) as parts
        using (fit_name, segment, period_start)
{% endif %}
