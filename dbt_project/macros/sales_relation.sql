{# The function and arguments of a `sales.relation` that is a ref() or a source(). #}
{% macro sales_call() %}
    {{ return(pyhousing.call_in(pyhousing.sales_key('relation'))) }}
{% endmacro %}


{% macro call_in(written) %}
    {% set call = modules.re.fullmatch('[{\\s]*(ref|source)\\s*\\((.*)\\)[}\\s]*', written or '') %}
    {{ return([call[1], modules.re.findall('[\'"]([^\'"]+)[\'"]', call[2])] if call else none) }}
{% endmacro %}


{% macro sales_key(key) %}
    {% set given = pyhousing.given_vars() %}
    {% set sales = given.own.get('sales') or given.top_level.get('sales') %}
    {{ return(sales[key] if sales is mapping and sales[key] is string else none) }}
{% endmacro %}


{# Going through ref() or source() puts the sales upstream in dbt's graph. #}
{% macro called_relation(call, setting='sales') %}
    {% set function, names = call or ['', []] %}
    {# dbt warns of a package that finds a model in the root project without naming it. It may also be another's. #}
    {% set is_strict = flags.WARN_ERROR or (invocation_args_dict.get('warn_error_options') or {}).get('error') %}
    {% set names = [project_name] + names if function == 'ref' and names | length == 1 and is_strict else names %}
    {% set relation = (ref(*names) if function == 'ref' else source(*names)) if function else '' %}
    {% if execute and function == 'source' %}
        {% do pyhousing.check_input_relation(relation.render(), false, setting) %}
    {% endif %}
    {{ return(relation) }}
{% endmacro %}


{% macro sales_relation() %}
    {% if pyhousing.sales_call() %}
        {{ return(ref('pyhousing', 'input_relation').render()) }}
    {% endif %}
    {% set written = pyhousing.sales_key('relation') %}
    {% if execute and written and not pyhousing.sales_key('database') %}
        {% do pyhousing.check_input_relation(written, true, 'sales') %}
    {% endif %}
    {{ return(written) }}
{% endmacro %}


{# By fit name, the relation that each fit of a section names under these keys, if it does. #}
{% macro relations_under(section, keys) %}
    {% set given, found = pyhousing.given_vars(), {} %}
    {% set fits = given.own.get(section) or given.top_level.get(section) %}
    {% for name, fit in (fits.items() if fits is mapping else []) %}
        {% set inner = namespace(table=fit) %}
        {% for key in keys %}{% set inner.table = inner.table.get(key) if inner.table is mapping else none %}{% endfor %}
        {% if inner.table is mapping and inner.table.relation is string %}
            {% set written, setting = inner.table.relation, ([section, name] + keys) | join('.') %}
            {% set call = pyhousing.call_in(written) %}
            {% if execute and not call and not (inner.table.database or pyhousing.sales_key('database')) %}
                {% do pyhousing.check_input_relation(written, true, setting) %}
            {% endif %}
            {% do found.update({name: pyhousing.called_relation(call, setting) | string if call else written}) %}
        {% endif %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{% macro check_input_relation(relation, is_plain, setting) %}
    {% set path = (relation | lower | replace('"', '')).split('.') %}
    {% set full_path = ([target.database | lower, target.schema | lower] + path)[-3:]
        if path | length > 2 else [target.database | lower] + ([target.schema | lower] + path)[-2:] %}
    {% for node in graph.nodes.values() if node.resource_type in ('model', 'seed') %}
        {% if [node.database | lower, node.schema | lower, node.alias | lower] == full_path %}
            {% if node.package_name == 'pyhousing' %}
                {% do exceptions.raise_compiler_error(
                    setting ~ '.relation: pyhousing would replace ' ~ relation ~ ' with its own table of that name. '
                    ~ 'Build the package in another schema, with `models: {pyhousing: {marts: {+schema: housing}}}`.'
                ) %}
            {% elif is_plain %}
                {% do exceptions.raise_compiler_error(
                    setting ~ ".relation: write ref('" ~ node.name ~ "'), so that dbt builds it first."
                ) %}
            {% endif %}
        {% endif %}
    {% endfor %}
{% endmacro %}
