{% set settings -%}
    (
        {{ pyhousing.no_rows({
            'fit_name': 'varchar', 'open_months': 'bigint',
            'chosen_period': 'date', 'chosen_year': 'bigint', 'reopened_from': 'date',
        }) }}
        {% for series in pyhousing.fit_plan().series %}
            union all
            values (
                {{ pyhousing.literal(series.name) }},
                {% for key, type in [
                    ('open_months', 'bigint'), ('base_period', 'date'), ('base_year', 'bigint'), ('reopened_from', 'date'),
                ] %}
                    {{ pyhousing.literal(series.splice[key]) }}::{{ type }}{{ ',' if not loop.last }}
                {% endfor %}
            )
        {% endfor %}
    )
{%- endset %}

{{ pyhousing.index_links(ref('pyhousing', 'int_index_estimates'), ref('pyhousing', 'int_standing_figures'), settings) }}
