-- Each fit against its sensitivity fit, which lacks the flagged sales, at the result that they move most.
{% set models = pyhousing.needed_models() | selectattr('compared') | list %}

with

results as (
    {{ pyhousing.no_rows({
        'fit_name': 'varchar', 'is_sensitivity': 'boolean', 'term': 'varchar', 'segment': 'varchar',
        'period_start': 'date', 'estimate': 'double', 'relative_error': 'double', 'verdict': 'varchar',
    }) }}
    {% for each in models %}
        union all by name
        {{ pyhousing[each.compared](ref('pyhousing', each.name)) }}
    {% endfor %}
),

-- A sensitivity fit that failed has no results, and still counts.
repeated as (
    {{ pyhousing.no_rows({'fit_name': 'varchar'}) }}
    {% for each in models %}
        union all
        select fit_name from {{ ref('pyhousing', each.name) }}
        where chunk = 0 and is_sensitivity
    {% endfor %}
),

unflagged as (
    select * from results
    where is_sensitivity
),

compared as (
    select
        own.fit_name,
        own.term,
        own.segment,
        own.period_start,
        own.estimate as with_flagged,
        unflagged.estimate as without_flagged,
        abs(own.estimate - unflagged.estimate) / greatest(abs(unflagged.estimate), 1e-300) as shift,
        -- In multiples of the least shift that matters: a standard error, but 1% to 5% of an index, else at least 5%.
        shift / if(
            own.term = 'index_value',
            least(greatest(unflagged.relative_error, 0.01), 0.05),
            greatest(unflagged.relative_error, 0.05)
        ) as weight,
        -- Of a figure that is judged against a standard, only the verdict matters.
        -- A fit that has no result without the flagged sales rests on them.
        coalesce(own.verdict != unflagged.verdict, weight > 1, true) as is_material
    from results as own
    inner join repeated on own.fit_name = repeated.fit_name
    left join unflagged
        on
            own.fit_name = unflagged.fit_name
            and own.term = unflagged.term
            and own.segment is not distinct from unflagged.segment
            and own.period_start is not distinct from unflagged.period_start
    where not own.is_sensitivity and own.estimate is not null
)

select * exclude (shift, weight)
from compared
qualify
    row_number() over (
        partition by fit_name
        order by
            is_material and weight is not null desc,
            round(weight, 6) desc nulls last,
            term asc,
            segment asc,
            period_start desc
    ) = 1
order by fit_name
