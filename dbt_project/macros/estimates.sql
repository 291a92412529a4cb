{# The registry's estimating models that the config needs. The models' YAML, which can call no macro, says the same. #}
{% macro needed_models() %}
    {% set models, needed = pyhousing.registry().models, [] %}
    {% for each in models if pyhousing.has(each.section) %}
        {# A method that is no other model's may be this one's: env_var() gives its value only later. #}
        {% set others = models | selectattr('section', 'eq', each.section) | rejectattr('name', 'eq', each.name)
            | sum(attribute='methods', start=[]) %}
        {% do needed.append(each) if not each.methods or pyhousing.methods_in(each.section) | reject('in', others) | list %}
    {% endfor %}
    {{ return(needed) }}
{% endmacro %}


{% macro methods_in(section) %}
    {{ return(
        [var(section, none), var('pyhousing', {}).get(section)] | select('mapping') | map('items') | map('list')
        | sum(start=[]) | map(attribute='1.method') | list
    ) }}
{% endmacro %}


{% macro estimate_models() %}
    {{ return(pyhousing.needed_models() | map(attribute='name') | list) }}
{% endmacro %}


{# The models that estimate the config's `indices`, or all whose results include an index. #}
{% macro index_models(with_valuations=false) %}
    {% set models = pyhousing.registry().models | selectattr('has_index') %}
    {{ return((models if with_valuations else models | selectattr('section', 'eq', 'indices')) | map(attribute='name') | list) }}
{% endmacro %}


{# Where an earlier run's fits may be. `pyhousing run` keeps them in files. #}
{% macro earlier_fits() %}
    {% if pyhousing.is_private() or not execute or flags.FULL_REFRESH %}
        {{ return(var('pyhousing_earlier_fits', [])) }}
    {% endif %}
    {{ return(pyhousing.own_models() | selectattr('fqn.1', 'eq', 'estimates') | map(attribute='relation_name') | list) }}
{% endmacro %}


{# The rows of one nested table of results, from the models that have it (by default, all). #}
{% macro fit_rows(part, models=none) -%}
    {%- for name in pyhousing.estimate_models() if models is none or name in models %}
        {{ 'union all' if not loop.first }}
        select fit_name, method, unnest({{ part }}, recursive := true) from {{ ref('pyhousing', name) }}
        where not is_sensitivity
    {%- else %}
        {{ pyhousing.empty_mart() }}
    {%- endfor %}
{%- endmacro %}


{# The results of a model that `audit_effects` compares. A declaration's `compared` names one of these macros. #}
{% macro compared_index(fits) -%}
    select
        fit_name, is_sensitivity, 'index_value' as term, segment, period_start, index_value as estimate,
        ln(conf_high / conf_low) / (2 * 1.96) as relative_error
    from (select fit_name, is_sensitivity, unnest(price_index, recursive := true) from {{ fits }})
{%- endmacro %}


{% macro compared_coefficients(fits) -%}
    select fit_name, is_sensitivity, term, estimate, std_error / abs(estimate) as relative_error
    from (select fit_name, is_sensitivity, unnest(coefficients, recursive := true) from {{ fits }})
{%- endmacro %}


{# Whether any fit explains prices, and so is checked. #}
{% macro has_checks() %}
    {% for section in pyhousing.registry().checked if pyhousing.has(section) %}
        {{ return(true) }}
    {% endfor %}
    {{ return(false) }}
{% endmacro %}
