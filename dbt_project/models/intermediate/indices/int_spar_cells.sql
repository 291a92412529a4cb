-- Sums for ratios of an amount to an appraisal. In kind `price` the amount is the price, and the appraisal is that of
-- the round. In kind `link` the amount is the round's appraisal, and the appraisal that of the round before.
-- Kind `sold` only counts the sales, appraised or not.
{% set sales = ref('pyhousing', 'int_sales') %}
{% set segments = ref('pyhousing', 'int_segments') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment_number': 'bigint', 'kind': 'varchar', 'round': 'integer', 'month': 'bigint',
    'is_wild': 'boolean', 'n_sales': 'bigint', 'sums': 'double[]', 'log_sums': 'double[]',
}) }}

{% for fit in pyhousing.simple_fits('spar') %}
    union all by name
    select
        {{ pyhousing.literal(fit.name) }} as fit_name,
        *
    from (
        with sold as (
            select
                {{ pyhousing.segment(fit) }} as segment,
                {{ pyhousing.period_number('sale_date', 1) }} as month,
                {% for each in fit.appraisals %}
                    {{ pyhousing.positive(each.sql) }} as appraisal_{{ loop.index0 }},
                {% endfor %}
                {{ pyhousing.positive(fit.price) }} as price
            from {{ pyhousing.sales_of(fit, sales) }}
        ),

        appraised as (
            {{ pyhousing.with_segment_number(fit, 'from sold', segments) }}
        )

        select
            segment_number,
            'sold' as kind,
            0 as round,
            month,
            false as is_wild,
            count(*) as n_sales
        from appraised
        group by segment_number, month

        {% for number in range(fit.appraisals | length) %}
            union all by name
            {{ pyhousing.ratio_sums(fit, 'price', number, 'price', 'appraisal_' ~ number) }}
            {% if number %}
                union all by name
                {{ pyhousing.ratio_sums(fit, 'link', number, 'appraisal_' ~ number, 'appraisal_' ~ (number - 1)) }}
            {% endif %}
        {% endfor %}
    )
{% endfor %}
