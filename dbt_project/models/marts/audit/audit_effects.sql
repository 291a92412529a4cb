-- Each fit against its twin, at the result that flagged sales move most.
with

results as (
    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'term': 'varchar', 'segment': 'varchar', 'period_start': 'date',
        'estimate': 'double', 'relative_error': 'double',
    }) }}

    {% if pyhousing.has('indices') %}
        union all by name
        select
            fit_name,
            'index_value' as term,
            segment,
            period_start,
            index_value as estimate,
            ln(conf_high / conf_low) / 3.92 as relative_error
        from ({{ pyhousing.fit_rows('price_index', pyhousing.index_models(), with_twins=true) }})
    {% endif %}

    {% if pyhousing.has('hedonic') or pyhousing.has('spatial') %}
        union all by name
        select
            fit_name,
            term,
            estimate,
            std_error / abs(estimate) as relative_error
        from ({{ pyhousing.fit_rows('coefficients', ['hedonic_fits', 'spatial_fits'], with_twins=true) }})
    {% endif %}

    {% if pyhousing.has('submarkets') %}
        union all by name
        select
            fit_name,
            unnest(['n_submarkets', 'holdout_rmse']) as term,
            unnest([n_submarkets, holdout_rmse]) as estimate,
            0.1 as relative_error
        from ({{ pyhousing.fit_rows('selection', ['submarket_fits'], with_twins=true) }})
        where is_chosen
    {% endif %}
),

twins as (
    {{ pyhousing.no_rows({'fit_name': 'varchar'}) }}
    {% for name in pyhousing.estimate_models() %}
        union all
        select fit_name from {{ ref('pyhousing', name) }}
        where chunk = 0
    {% endfor %}
),

compared as (
    select
        own.fit_name,
        own.term,
        own.segment,
        own.period_start,
        own.estimate as with_flagged,
        twin.estimate as without_flagged,
        abs(own.estimate - twin.estimate) / greatest(abs(twin.estimate), 1e-300) as shift,
        -- In multiples of the least shift that matters.
        shift / if(
            own.term = 'index_value',
            least(greatest(twin.relative_error, 0.01), 0.05),
            greatest(twin.relative_error, 0.05)
        ) as weight
    from results as own
    inner join twins on own.fit_name || {{ pyhousing.twin_ending() }} = twins.fit_name
    left join results as twin
        on
            twins.fit_name = twin.fit_name
            and own.term = twin.term
            and own.segment is not distinct from twin.segment
            and own.period_start is not distinct from twin.period_start
    where own.estimate is not null
)

select
    * exclude (shift, weight),
    -- A fit that has no result without them rests on them.
    coalesce(weight > 1, true) as is_material
from compared
qualify
    row_number() over (
        partition by fit_name order by round(weight, 6) desc nulls last, term asc, segment asc, period_start desc
    ) = 1
order by fit_name
