{{ config(enabled=pyhousing.is_private()) }}

select * from ({{ pyhousing.converted_sales() }})
{% if pyhousing.converts_by_casts() %}where false{% endif %}
