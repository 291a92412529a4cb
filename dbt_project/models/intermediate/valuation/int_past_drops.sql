-- The rows that cleaning drops, as it stood on each cutoff. A later sale must not decide which earlier ones count.
-- depends_on: {{ ref('pyhousing', 'housing_plan') }} {{ ref('pyhousing', 'stg_sales') }}
{% set dropped = ref('pyhousing', 'int_dropped') %}

{{ pyhousing.no_rows({'cutoff': 'date', '_position': 'bigint'}) }}
{% for past in pyhousing.valuation_plan().past_cleanings %}
    union all
    select
        date '{{ past.cutoff }}' as cutoff,
        _position
    from {{ '(' ~ pyhousing.replayed_cleaning(loop.index0, past.cutoff) ~ ')' if past.is_replayed else dropped }}
{% endfor %}
