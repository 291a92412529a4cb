{#
    `pyhousing run` keeps the tables that depend on the sales alone, for as long as the input's bytes, the `sales`
    section and the code stay the same. Within that, a table is built again only if its key has changed.
#}
{% macro may_be_kept() %}
    {{ return(var('pyhousing_table_keys', none) and model.fqn[2] in ('sales', 'cleaning', 'audit', 'schools')) }}
{% endmacro %}


{# Whether this is a Python model that reads the sales' files, and nothing else but the `sales` section. #}
{% macro reads_only_the_input() %}
    {{ return(model.language == 'python' and model.fqn[1:3] == ['staging', 'sales']) }}
{% endmacro %}


{#
    A query for the current model's key. That of SQL is a checksum of its text and of the keys of the tables that it
    names, and is null if one of those has none. Other Python models always run, and their rows make their key.
#}
{% macro kept_key(code) %}
    {% if pyhousing.reads_only_the_input() %}
        select 'input'
    {% elif model.language == 'python' %}
        select md5(concat(sum(md5_number_lower(each_row::varchar)))) from {{ this }} as each_row
    {% else %}
        {% set parents = [] %}
        {% for node in model.depends_on.nodes | unique if node.split('.')[-1] in code %}
            {% do parents.append(node.split('.')[-1]) %}
        {% endfor %}
        select md5(concat('{{ local_md5(code ~ config.get('materialized')) }}', string_agg(key order by name)))
        from {{ var('pyhousing_table_keys') }}
        where name in {{ pyhousing.texts(parents) }}
        having count(key) = {{ parents | length }}
    {% endif %}
{% endmacro %}


{% macro is_kept(code) %}
    {% if not pyhousing.may_be_kept() or (model.language == 'python' and not pyhousing.reads_only_the_input()) %}
        {{ return(false) }}
    {% endif %}
    {% set query -%}
        select 1 from {{ var('pyhousing_table_keys') }}
        where name = '{{ model.name }}' and key = ({{ pyhousing.kept_key(code) }})
    {%- endset %}
    {{ return(run_query(query).rows | length > 0) }}
{% endmacro %}


{% macro forget_kept() %}
    {% if pyhousing.may_be_kept() %}
        delete from {{ var('pyhousing_table_keys') }} where name = '{{ model.name }}';
        drop table if exists {{ this }};
    {% endif %}
{% endmacro %}


{% macro remember_kept(code) %}
    {% if pyhousing.may_be_kept() %}
        insert into {{ var('pyhousing_table_keys') }} select '{{ model.name }}', * from ({{ pyhousing.kept_key(code) }})
    {% endif %}
{% endmacro %}
