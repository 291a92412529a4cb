{#
    The config. `own` is what stands under `vars.pyhousing`, or on the command line. With such a block, a top-level
    var of one of our names may be the user's own, which Python decides.
#}
{% macro given_vars() %}
    {% set block = var('pyhousing', none) %}
    {% set on_command_line = invocation_args_dict.get('vars') or {} %}
    {% set found = {'own': {}, 'top_level': {}} %}
    {% for name in pyhousing.registry().vars %}
        {% set value = var(name, none) %}
        {% if block is mapping and name in block and ('pyhousing' in on_command_line or name not in on_command_line) %}
            {% set value = block[name] if value is not string or 'pyhousing' in on_command_line else value %}
        {% endif %}
        {% if value is not none %}
            {% set is_own = block is not mapping or name in block or name in on_command_line %}
            {% do found['own' if is_own else 'top_level'].update({name: pyhousing.with_env_vars(value)}) %}
        {% endif %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}


{# dbt renders only a var that is a plain string. Text that calls no env_var() stays text. #}
{% macro with_env_vars(value) %}
    {% if pyhousing.is_private() or 'env_var' not in value | string %}
        {{ return(value) }}
    {% elif value is string %}
        {{ return(render(value) if modules.re.search('{{[^}]*env_var\\s*\\(', value) else value) }}
    {% endif %}
    {% set rendered = {} if value is mapping else [] %}
    {% for each in value %}
        {% if value is mapping %}
            {% do rendered.update({each: pyhousing.with_env_vars(value[each])}) %}
        {% else %}
            {% do rendered.append(pyhousing.with_env_vars(each)) %}
        {% endif %}
    {% endfor %}
    {{ return(rendered) }}
{% endmacro %}


{# Whether a section's models are enabled. Their YAML, which can call no macro, says the same. #}
{% macro has(section) %}
    {{ return(var(section, none) or var('pyhousing', {}).get(section)) }}
{% endmacro %}


{% macro is_empty_run() %}
    {{ return(invocation_args_dict.get('empty', false)) }}
{% endmacro %}


{# Puts the vars into the model's config, where `state:modified` sees them change. A model with no parent needs it. #}
{% macro follows_the_vars() -%}
    {{ config(meta={'pyhousing_vars': pyhousing.vars_digest()}) if not execute }}
{%- endmacro %}


{% macro vars_digest() %}
    {% if pyhousing.is_private() %}
        {{ return('') }}
    {% endif %}
    {{ return(local_md5(toyaml(dict(pyhousing.given_vars(), **pyhousing.release_options()), sort_keys=false))[:12]) }}
{% endmacro %}
