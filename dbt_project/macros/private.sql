{# Whether this is `pyhousing run`, which builds in a database that nobody else reads. #}
{% macro is_private() %}
    {{ return(var('pyhousing_private', false)) }}
{% endmacro %}


{% macro as_view() -%}
    {{ config(materialized='view') }}
{%- endmacro %}


{# For a large mart that no model reads. Publishing copies it, so a private database need not hold it too. #}
{% macro only_published() -%}
    {{ config(materialized='view') if pyhousing.is_private() }}
{%- endmacro %}
