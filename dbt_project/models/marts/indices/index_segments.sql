{{ pyhousing.empty_mart() }}

{% if pyhousing.has('indices') %}
    union all
    select
        fit_name,
        segment,
        unnest(by_columns) as by_column,
        unnest(by_values) as by_value
    from {{ ref('pyhousing', 'int_segments') }}
    where
        fit_name in (
            select fits.fit_name from {{ ref('pyhousing', 'fits') }} as fits
            where fits.status != 'failed'
        )
{% endif %}

{% if pyhousing.has_index_series() %}
    union all
    select * exclude (method)
    from ({{ pyhousing.fit_rows('segments', pyhousing.index_models(with_valuations=true)) }})
{% endif %}

order by fit_name, segment, by_column
