{{ pyhousing.as_view() if pyhousing.is_private() else '' }}
{% set stored = ref('pyhousing', 'stg_stored_sales') if pyhousing.is_private() else none %}
{% set converted = pyhousing.converted_sales() %}

{% if pyhousing.is_private() and not pyhousing.converts_by_casts() %}
    select * from {{ stored }}
{% else %}
    {{ converted }}
{% endif %}
