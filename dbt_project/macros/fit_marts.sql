{# A mart that is one nested table of a model's results, in the columns that the mart's YAML documents. #}
{% macro fit_mart(part, fits) -%}
    select {{ model.get('columns', {}) | join(', ') }}
    from ({{ pyhousing.fit_rows(part, [fits]) }})
{%- endmacro %}
