{{ pyhousing.only_published() }}

{% if pyhousing.has('valuations') %}
    select * from {{ ref('pyhousing', 'int_valuation_models') }}
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
