-- depends_on: {{ ref('pyhousing', 'int_sales') }}
{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'segment': 'varchar',
    'by_columns': 'varchar[]', 'by_values': 'varchar[]',
}) }}

{% set plan = pyhousing.fit_plan() %}
{% for fit in pyhousing.indices(plan) + plan.regressions | selectattr('refit') | list + plan.simple_refits %}
    union all
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        row_number() over (order by by_values) - 1 as segment_number,
        {{ "array_to_string(by_values, ' / ')" if fit.by else "'all'" }} as segment,
        {{ pyhousing.texts(fit.by | map(attribute='name')) }} as by_columns,
        by_values
    from (
        {{ pyhousing.by_values(fit, ref('pyhousing', 'int_sales')) }}
        -- One more than an index may have, so that it is refused quickly.
        limit {{ fit.max_segments + 1 }} -- noqa: AM09
    )
{% endfor %}
