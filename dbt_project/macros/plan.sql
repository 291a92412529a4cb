{# The checked config, bound to the input's columns. Before it is built, a blank one lets models compile. #}
{% macro plan() %}
    {{ return(pyhousing.stored_plan('housing_plan') or pyhousing.blank_plan()) }}
{% endmacro %}


{# The same, with the fits that will be made once the sales are clean. #}
{% macro fit_plan() %}
    {{ return(pyhousing.stored_plan('int_fit_plan') or pyhousing.blank_plan()) }}
{% endmacro %}


{# Every row of the input, numbered. #}
{% macro input_rows() %}
    {% set table = ref('pyhousing', 'input_rows') %}
    {{ return(pyhousing.plan().input_rows or table) }}
{% endmacro %}


{% macro stored_plan(model_name) %}
    {% set relation = ref('pyhousing', model_name) %}
    {% if execute and load_relation(relation) is not none %}
        {{ return(fromjson(run_query('select plan from ' ~ relation.render()).rows[0][0])) }}
    {% endif %}
    {{ return(none) }}
{% endmacro %}


{% macro blank_plan() %}
    {% set sales = {'problem': 'null::varchar[]', 'numbers': {'price': 'null'}} %}
    {{ return(dict(pyhousing.registry().blank_parts, sales=sales, version=none, config=none, cleaning={})) }}
{% endmacro %}
