{# The plan with each valuation's rounds. #}
{% macro valuation_plan() %}
    {{ return(pyhousing.stored_plan('int_valuation_plan') or pyhousing.blank_plan()) }}
{% endmacro %}
