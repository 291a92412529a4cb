{#
    These take the place of dbt's own under `pyhousing run`, and are not loaded otherwise. Nobody else reads its database,
    so it needs no swap of tables, no hooks and no contracts, which are most of a small model's time.
#}
{% materialization view, adapter='duckdb' %}
    {% call statement('main', auto_begin=false) %}
        {{ pyhousing.forget_kept() }} create view {{ this }} as {{ compiled_code }}
        ; {{ pyhousing.remember_kept(compiled_code) }}
    {% endcall %}
    {{ return({'relations': [this.incorporate(type='view')]}) }}
{% endmaterialization %}


{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% if pyhousing.is_kept(compiled_code) %}
        {% call noop_statement('main', 'kept') %}{% endcall %}
    {% elif model.language == 'sql' %}
        {% call statement('main', auto_begin=false) %}
            {{ pyhousing.forget_kept() }} create table {{ this }} as {{ compiled_code }}
            ; {{ pyhousing.remember_kept(compiled_code) }}
        {% endcall %}
    {% else %}
        {% do run_query(pyhousing.forget_kept()) if pyhousing.may_be_kept() %}
        {% call statement('main', language='python') %}{{ create_table_as(false, this, compiled_code, 'python') }}{% endcall %}
        {% do run_query(pyhousing.stop_on_errors() ~ ';' ~ pyhousing.remember_kept(compiled_code)) %}
    {% endif %}
    {{ return({'relations': [this.incorporate(type='table')]}) }}
{% endmaterialization %}
