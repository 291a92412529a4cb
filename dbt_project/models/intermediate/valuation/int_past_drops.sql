-- The rows that cleaning drops, as it stood on each cutoff. A later sale must not decide which earlier ones count.
{% set sales, dropped = ref('pyhousing', 'stg_sales'), ref('pyhousing', 'int_dropped') %}
{% set cleaning = pyhousing.plan().cleaning %}

{{ pyhousing.no_rows({'cutoff': 'date', '_position': 'bigint'}) }}
{% for past in pyhousing.valuation_plan().past_cleanings %}
    union all
    select
        date '{{ past.cutoff }}' as cutoff,
        _position
    from {{ pyhousing.dropped_as_of(past.cutoff, sales, cleaning, past.audit) if past.is_replayed else dropped }}
{% endfor %}
