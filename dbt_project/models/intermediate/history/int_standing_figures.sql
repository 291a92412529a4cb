-- As a rule, these are the last release's. Those after a withdrawn release are spliced again without it, one by one.
{% set releases = ref('pyhousing', 'int_last_releases') %}
{% set n_steps = ([0] + pyhousing.values_in(releases, 'step')) | max %}

with

figures_0 as (
    select {{ pyhousing.figure_columns() }} from {{ releases }}
    where step = 0 and period is not null
){{ ',' if n_steps }}

{% for step in range(1, n_steps + 1) %}
    {% set settings -%}
        (
            select distinct fit_name, open_months, chosen_period, chosen_year, reopened_from
            from {{ releases }} where step = {{ step }}
        )
    {%- endset %}

    estimates_{{ step }} as materialized (
        select unnest(estimate) from {{ releases }}
        where step = {{ step }} and estimate.period is not null
    ),

    links_{{ step }} as materialized (
        {{ pyhousing.index_links('estimates_' ~ step, 'figures_' ~ (step - 1), settings) }}
    ),

    figures_{{ step }} as materialized (
        select {{ pyhousing.figure_columns() }}
        from ({{ pyhousing.spliced_indices('links_' ~ step, 'estimates_' ~ step) }})
        union all
        select * from figures_{{ step - 1 }}
        anti join {{ settings }} using (fit_name)
    ){{ ',' if not loop.last }}
{% endfor %}

select * from figures_{{ n_steps }}
