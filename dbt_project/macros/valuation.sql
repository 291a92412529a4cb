{# The plan with each valuation's rounds. #}
{% macro valuation_plan() %}
    {{ return(pyhousing.stored_plan('int_valuation_plan') or pyhousing.blank_plan()) }}
{% endmacro %}


{#
    A query for the rows that cleaning would have dropped on a past day. It is the cleaning models' own code, on the
    sales up to then, so that no rule is written twice.
#}
{% macro replayed_cleaning(number, cutoff) %}
    {% set models = [
        'int_screened_out', 'int_audit_rows', 'int_price_gaps', 'int_deal_flags', 'int_price_flags', 'int_resale_flags',
        'int_flags', 'int_outliers', 'int_dropped',
    ] %}
    with past_stg_sales as not materialized (
        from {{ ref('pyhousing', 'stg_sales') }} where sale_date <= date '{{ cutoff }}'
    )
    {% for name in models %}
        {% set code = modules.re.sub(
            "{{ ref[(]'pyhousing', '(\\w+)'[)] }}", 'past_\\1', graph.nodes['model.pyhousing.' ~ name].raw_code
        ) %}
        , past_{{ name }} as {{ 'not' if name == 'int_audit_rows' }} materialized (
            {{ render(code | replace('pyhousing.audit()', 'pyhousing.past_audit(' ~ number ~ ')')) }}
        )
    {% endfor %}
    select _position from past_int_dropped
{% endmacro %}


{% macro past_audit(number) %}
    {{ return(pyhousing.valuation_plan().past_cleanings[number].audit or {}) }}
{% endmacro %}


{# Each search, with the members of its space that lie within its `radius`, by a grid with cells of about that size. #}
{% macro within_radius(searches, members) -%}
    with sized as not materialized (
        select *, pow(2, greatest(round(log2(radius)), -10)) as cell_size from {{ searches }}
    )

    select
        searched.* exclude (u, v, radius, cell_size, cell_u, cell_v),
        found.item as found_item,
        sqrt(pow(searched.u - found.u, 2) + pow(searched.v - found.v, 2)) as distance
    from (
        select *, unnest({{ pyhousing.cells_within('v') }}) as cell_v
        from (select *, unnest({{ pyhousing.cells_within('u') }}) as cell_u from sized)
    ) as searched
    inner join (
        select *, floor(u / cell_size)::bigint as cell_u, floor(v / cell_size)::bigint as cell_v
        from {{ members }}
        inner join (select distinct space, cell_size from sized) using (space)
    ) as found using (space, cell_size, cell_u, cell_v)
    where sqrt(pow(searched.u - found.u, 2) + pow(searched.v - found.v, 2)) <= searched.radius
{%- endmacro %}
