select * from ({{ pyhousing.empty_mart() }})

{% if pyhousing.has('valuations') %}
    union all by name
    select * exclude (method) from ({{ pyhousing.fit_rows('evaluation', ['valuation_fits']) }})
{% endif %}

order by fit_name, sample, breakdown, subset, model
