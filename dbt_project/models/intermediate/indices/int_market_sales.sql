-- depends_on: {{ ref('pyhousing', 'int_sales') }}
-- A median cannot be added up, so each level of aggregates is a grouping set.
{% set fitted = pyhousing.values_in(ref('pyhousing', 'int_index_estimates'), 'fit_name') %}

{{ pyhousing.no_rows({
    'fit_name': 'varchar', 'segment': 'varchar', 'period_start': 'date',
    'n_sales': 'bigint', 'median_price': 'double', 'log_price': 'double', 'log_variance': 'double',
}) }}

{% for market in pyhousing.fit_plan().markets if market.names | select('in', fitted) | list %}
    {% set keys = {} %}
    {% for by in market.by %}{% do keys.update({by.name: 'by_' ~ loop.index0}) %}{% endfor %}
    union all
    select * from (
        -- Stored first, or the last condition would be tested on every sale.
        with totals as materialized (
            select
                {{ 'coalesce(' ~ keys.values() | join(', ') ~ ') is null' if keys else 'true' }} as is_whole,
                concat_ws(' / '{% for key in keys.values() %}, coalesce({{ key }}, 'all'){% endfor %}, null) as label,
                if(is_whole, 'all', label) as segment,
                period_start,
                count(*) as n_sales,
                median(price) as median_price,
                avg(log_price) as log_price,
                var_samp(log_price) as log_variance
            from (
                select
                    {% for by in market.by %}{{ pyhousing.by_value(by) }} as {{ keys[by.name] }}, {% endfor %}
                    date_trunc('{{ market.period }}', sale_date)::date as period_start,
                    {{ pyhousing.positive(market.price) }} as price,
                    ln({{ pyhousing.positive(market.price) }}) as log_price
                from {{ pyhousing.sales_of(market, ref('pyhousing', 'int_sales')) }}
            ) as priced
            where price is not null
            group by grouping sets (
                {% for level in market.levels %}
                    ({% for name in level %}{{ keys[name] }}, {% endfor %}period_start){{ ',' if not loop.last }}
                {% endfor %}
            )
        )

        select
            unnest({{ pyhousing.texts(market.names) }}) as fit_name,
            * exclude (is_whole, label)
        from totals
        -- A valuation has no local indices if a `by` value is named as the whole market is.
        where is_whole or segment != 'all'
    )
{% endfor %}
