{#
    The first release left no ownership marks. Its relations are known by the company of its unmarked `housing_vars`
    or `runs`, and also by their columns where a user might choose the same name.
#}
{% macro from_first_release(unmarked) %}
    {% set known = unmarked | selectattr('node.name', 'in', pyhousing.first_release_models().split()) | list %}
    {% set columns = {} %}
    {% for relation in known %}
        {% do columns.update({relation.node.name: run_query(
            'select column_name from duckdb_columns() where [lower(database_name), lower(schema_name), '
            ~ 'lower(table_name)] = ' ~ pyhousing.path_of(relation.node) ~ ' order by column_index'
        ).columns[0].values() | list}) %}
    {% endfor %}
    {% set alike = [] %}
    {% for relation in known %}
        {% set node, found = relation.node, columns[relation.node.name] %}
        {% if node.name == 'sales' and 'int_sales' in columns %}
            {% set working = modules.re.compile('_position$|_number_of_') %}
            {% set expected = [] %}
            {% for name in columns.int_sales if not working.match(name) %}{% do expected.append(name) %}{% endfor %}
            {% set is_alike = found == expected %}
        {% elif node.name == 'sales' %}
            {# A published file has no working tables, but it has descriptions. #}
            {% set is_alike = relation.comment.startswith('One row per kept sale.') %}
        {% elif node.fqn[1] == 'marts' %}
            {% set is_alike = found == (node.columns | list)[:pyhousing.first_release_widths().get(node.name)] %}
        {% elif node.name == 'housing_vars' %}
            {% set is_alike = found[:2] == ['vars', 'relation'] %}
        {% else %}
            {% set is_alike = '_position' in found or node.name not in ('stg_sales', 'int_sales') %}
        {% endif %}
        {% do alike.append(relation) if is_alike %}
    {% endfor %}
    {% set witnesses = alike | selectattr('node.name', 'in', ['housing_vars', 'runs']) | list %}
    {{ return(alike if witnesses else []) }}
{% endmacro %}


{# How many columns the marts had that have since gained some, at their end. #}
{% macro first_release_widths() %}
    {{ return({
        'index_evaluation': 17, 'school_quality': 5, 'submarket_assignments': 5, 'submarket_coefficients': 8,
        'submarket_selection': 9, 'price_indices': 11, 'index_returns': 10, 'property_values': 11,
    }) }}
{% endmacro %}


{% macro first_release_models() %}
    cleaning_funnel coefficients dropped_terms excluded_sales fit_statistics fits hedonic_fits housing_plan
    housing_vars index_evaluation index_fits index_refits index_returns index_segments index_trends input_cpi
    input_dates input_files input_notes input_rows input_scores int_dropped int_group_sizes int_hedonic_counts
    int_hedonic_demeaned int_hedonic_levels int_hedonic_means int_hedonic_rows int_hedonic_singletons
    int_index_errors int_index_pairs int_index_refits int_index_return_statistics int_kept_sales int_map_zones
    int_market_flows int_neighbor_sets int_neighbors int_outliers int_pairs int_sale_schools int_sale_zones
    int_sales int_school_matches int_school_quality int_screened_out int_segments int_spatial_levels
    int_spatial_rows int_spatial_values int_submarket_levels int_submarket_rows pair_weights price_indices
    property_values repeat_sale_pairs run_steps runs sale_neighbors sales school_matches school_premiums
    school_quality simulation_chains simulation_edges simulation_fits simulation_rounds simulation_runs
    simulation_summary spatial_fits spatial_impacts stg_sales study_fits study_results submarket_assignments
    submarket_coefficients submarket_fits submarket_selection
{% endmacro %}
