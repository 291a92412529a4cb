{# The results that `audit_effects` compares. They have no standard error, so a change of a tenth counts. #}
{% macro compared_submarkets(fits) -%}
    select
        fit_name, is_sensitivity, unnest(['n_submarkets', 'holdout_rmse']) as term,
        unnest([n_submarkets, holdout_rmse]) as estimate, 0.1 as relative_error
    from (select fit_name, is_sensitivity, unnest(selection, recursive := true) from {{ fits }})
    where is_chosen
{%- endmacro %}
