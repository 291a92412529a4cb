{{ pyhousing.as_view() }}

{% if pyhousing.has_index_series() %}
    select
        fit_name,
        segment,
        period_start,
        ln(index_value) as log_index,
        try(ln(conf_high / conf_low)) as level_width,
        try(ln((1 + period_return_high) / (1 + period_return_low))) as step_width
    from {{ ref('pyhousing', 'int_index_estimates') }}
    where index_value > 0
{% else %}
    {{ pyhousing.follows_the_vars() }}
    {{ pyhousing.no_rows({'fit_name': 'varchar'}) }}
{% endif %}
