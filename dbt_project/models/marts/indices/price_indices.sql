{% if pyhousing.has_index_series() %}
    select
        fit_name,
        segment,
        period_start,
        index_value,
        conf_low,
        conf_high,
        n_pairs,
        n_sales,
        flag,
        period,
        base_period,
        level,
        is_provisional,
        is_final,
        seasonally_adjusted,
        base_year
    from {{ pyhousing.index_series() }}
    order by fit_name, segment, period_start
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
