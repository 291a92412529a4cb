{# The plan with each valuation's rounds. #}
{% macro valuation_plan() %}
    {{ return(pyhousing.stored_plan('int_valuation_plan') or pyhousing.blank_plan()) }}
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
