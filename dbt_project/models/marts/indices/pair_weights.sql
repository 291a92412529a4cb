{{ pyhousing.only_published() }}

{% if 'index_fits' in pyhousing.estimate_models() %}
    select
        weights.fit_name,
        pairs.property_id,
        pairs.first_sale_id,
        pairs.second_sale_id,
        weights.residual,
        weights.weight
    from ({{ pyhousing.fit_rows('pair_weights', ['index_fits']) }}) as weights
    inner join {{ ref('pyhousing', 'int_pairs') }} as pairs using (second_position)
{% else %}
    {{ pyhousing.empty_mart() }}
{% endif %}
