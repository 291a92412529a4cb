{# The results that `audit_effects` compares: the whole study's figures, with their verdicts. #}
{% macro compared_ratios(fits) -%}
    {%- set names = ['median_ratio', 'cod', 'prd', 'prb', 'mki'] -%}
    select
        fit_name, is_sensitivity, unnest({{ names }}) as term, unnest([{{ names | join(', ') }}]) as estimate,
        unnest([{{ names | join('_verdict, ') }}_verdict]) as verdict,
        unnest([{% for name in names %}({{ name }}_high - {{ name }}_low) / (2 * 1.96) / abs({{ name }}), {% endfor %}])
            as relative_error
    from (select fit_name, is_sensitivity, unnest(ratios, recursive := true) from {{ fits }})
    where breakdown = 'all'
{%- endmacro %}
