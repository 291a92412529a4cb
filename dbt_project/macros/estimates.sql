{# Each estimating model's section of the config. #}
{% macro sections() %}
    {{ return({
        'hedonic_fits': 'hedonic',
        'index_fits': 'indices',
        'time_dummy_fits': 'indices',
        'simple_index_fits': 'indices',
        'valuation_fits': 'valuations',
        'spatial_fits': 'spatial',
        'submarket_fits': 'submarkets',
        'simulation_fits': 'simulations',
        'study_fits': 'studies',
    }) }}
{% endmacro %}


{# The models that estimate the config's `indices`. A valuation also gives an index. #}
{% macro index_models(with_valuations=false) %}
    {% set names = [] %}
    {% for name, section in pyhousing.sections().items() %}
        {% do names.append(name) if section == 'indices' or (with_valuations and section == 'valuations') %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}


{# Whether some index may have this method. The models' YAML, which can call no macro, says the same. #}
{% macro mentions_method(word) %}
    {{ return(word in [var('indices', none), var('pyhousing', {}).get('indices')] | string) }}
{% endmacro %}


{# The estimating models that the config calls for. #}
{% macro estimate_models() %}
    {% set by_method = {
        'time_dummy_fits': pyhousing.mentions_method('hedonic'),
        'simple_index_fits': pyhousing.mentions_method('median') or pyhousing.mentions_method('spar'),
    } %}
    {% set names = [] %}
    {% for name, section in pyhousing.sections().items() %}
        {% do names.append(name) if by_method.get(name, pyhousing.has(section)) %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}


{# Where an earlier run's fits may be. `pyhousing run` keeps them in files. #}
{% macro earlier_fits() %}
    {% if pyhousing.is_private() or not execute or flags.FULL_REFRESH %}
        {{ return(var('pyhousing_earlier_fits', [])) }}
    {% endif %}
    {{ return(pyhousing.own_models() | selectattr('name', 'in', pyhousing.sections()) | map(attribute='relation_name') | list) }}
{% endmacro %}


{# The rows of one nested table of results, from the models that have it (by default, all). #}
{% macro fit_rows(part, models=none, with_twins=false) -%}
    {%- for name in pyhousing.estimate_models() if models is none or name in models %}
        {{ 'union all' if not loop.first }}
        select fit_name, method, unnest({{ part }}, recursive := true) from {{ ref('pyhousing', name) }}
        where {{ with_twins }} or not {{ pyhousing.is_twin('fit_name') }}
    {%- else %}
        {{ pyhousing.empty_mart() }}
    {%- endfor %}
{%- endmacro %}


{# Whether any fit explains prices, and so is checked. The YAML of `int_checks` says the same. #}
{% macro has_checks() %}
    {% for section in ['indices', 'hedonic', 'valuations', 'spatial', 'submarkets'] if pyhousing.has(section) %}
        {{ return(true) }}
    {% endfor %}
    {{ return(false) }}
{% endmacro %}
