{# Fills `run_steps` with the models that this run built. #}
{% macro record_steps(results) %}
    {% set built = results | selectattr('node.package_name', 'eq', 'pyhousing')
        | selectattr('node.resource_type', 'eq', 'model') | selectattr('status', 'eq', 'success') | list if execute else [] %}
    {% for table in built if table.node.name == 'run_steps' %}
        insert into {{ table.node.relation_name }} values
        {% for result in built if result.message != 'kept' %}('{{ result.node.name }}', {{ result.execution_time }}),{% endfor %}
    {% endfor %}
{% endmacro %}
