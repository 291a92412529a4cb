{# A string literal. Users' text goes through here, and is never rendered as Jinja. #}
{% macro literal(value) -%}
    {%- if value is none -%}
        null::varchar
    {%- else -%}
        '{{ value | replace("'", "''") }}'
    {%- endif -%}
{%- endmacro %}


{% macro texts(values) -%}
    [{% for value in values %}{{ pyhousing.literal(value) }}, {% endfor %}]::varchar[]
{%- endmacro %}


{# A number and then a sentence that agrees with it, as in `pluralised('count(*)', '[home has|homes have] no age')`. #}
{% macro pluralised(number, sentence) -%}
    {%- set forms = '\\[(.*?)\\|(.*?)\\]' -%}
    format('{:,} ', ({{ number }})::bigint) || if(
        {{ number }} = 1,
        {{ pyhousing.literal(modules.re.sub(forms, '\\1', sentence)) }},
        {{ pyhousing.literal(modules.re.sub(forms, '\\2', sentence)) }}
    )
{%- endmacro %}


{# An id as text. Placeholders are no id, or all their sales would be one home's. 123.0 is 123. #}
{% macro id_text(value) -%}
    case
        when lower({{ value }}::varchar) in ('', 'na', 'n/a', '#n/a', 'nan', 'null', 'none', 'unknown', '-', '\n')
            then null
        when ends_with({{ value }}::varchar, '.0') then regexp_replace({{ value }}::varchar, '^(\d+)[.]0$', '\1')
        else {{ value }}::varchar
    end
{%- endmacro %}


{# Joins the parts with |, escaped so that different parts never give one id. All empty is no id. #}
{% macro property_id(parts) -%}
    {%- if not parts -%}
        null::varchar
    {%- elif parts | length == 1 -%}
        {{ pyhousing.id_text(parts[0]) }}
    {%- else -%}
        nullif(
            concat_ws(
                '|'
                {%- for part in parts -%}
                    , replace(replace(coalesce({{ pyhousing.id_text(part) }}, ''), '\', '\\'), '|', '\|')
                {%- endfor %}
            ),
            '{{ "|" * (parts | length - 1) }}'
        )
    {%- endif -%}
{%- endmacro %}
