-- Errors in predicting a resale's log price from the first sale, by an index that never saw the resale.
-- Null where that index cannot say.
with

settings as (
    {{ pyhousing.no_rows({'fit_name': 'varchar', 'months': 'integer', 'folds': 'integer'}) }}
    {% for fit in pyhousing.indices(pyhousing.fit_plan()) if fit.evaluate %}
        union all
        values ({{ pyhousing.literal(fit.name) }}, {{ fit.months }}, {{ fit.evaluate.folds }})
    {% endfor %}
),

refits as (
    select
        *,
        {{ pyhousing.period_number('period_start', 'months') }} as period
    from {{ ref('pyhousing', 'int_index_refits') }}
    inner join settings using (fit_name)
),

pairs as (
    select
        *,
        ln(second_price / first_price) as log_return,
        floor(draw * folds) + 1 as fold
    from {{ ref('pyhousing', 'int_index_pairs') }}
    inner join settings using (fit_name)
    inner join {{ ref('pyhousing', 'int_segments') }} using (fit_name, segment_number)
    -- An index that leaves out extreme returns is still tested on them, as the others are.
    where left_out is null or left_out = 'extreme_return'
),

-- A vintage predicts the next period's resales with its latest level. No method is asked to forecast.
vintages as (
    select
        fit_name,
        number,
        max(period) + 1 as second_period
    from refits
    where kind = 'vintage'
    group by fit_name, number
    qualify row_number() over (partition by fit_name, second_period order by number) = 1
),

tests as (
    select
        *,
        'fold' as kind,
        fold as number
    from pairs

    union all by name

    select
        *,
        'vintage' as kind
    from pairs
    inner join vintages using (fit_name, second_period)
),

levels as (
    select * from refits
    where log_index is not null
)

select
    tests.fit_name,
    tests.kind,
    tests.second_position,
    if(
        tests.kind = 'vintage' or sold.period = tests.second_period,
        tests.log_return - (sold.log_index - bought.log_index),
        null
    ) as error
from tests
left join levels as bought
    on
        tests.fit_name = bought.fit_name and tests.kind = bought.kind and tests.number = bought.number
        and tests.segment = bought.segment and tests.first_period = bought.period
asof left join levels as sold
    on
        tests.fit_name = sold.fit_name and tests.kind = sold.kind and tests.number = sold.number
        and tests.segment = sold.segment and tests.second_period >= sold.period
