{# What the audit compares. It is empty when the audit is off, or not yet built. #}
{% macro audit() %}
    {{ return(pyhousing.stored_plan('int_audit_plan') or {}) }}
{% endmacro %}


{# The value of `cleaning.exclude` that keeps the config's own rules, and drops every flagged sale. #}
{% macro flags_to_exclude() -%}
    {%- set cleaning = pyhousing.plan().cleaning -%}
    (
        select list(flag order by list_position({{ cleaning.flags or [] }}::varchar[], flag))::varchar
        from (
            select flag from {{ ref('pyhousing', 'audit_summary') }}
            union distinct
            select unnest({{ cleaning.exclude or [] }}::varchar[]) as flag
        )
    )
{%- endmacro %}
