-- Smith (2013), 4.1.1 and 4.2.1. Quality is in standard deviations across a year's schools.
with

scores as (
    select
        *,
        year(published) as published_year,
        coalesce(pupils, 1) as weight,
        -- Pupils who were not tested count in no level, so the shares are rescaled to those who were.
        100 * (4 * share_4 + 3 * share_3 + 2 * share_2 + share_1)
        / nullif(share_4 + share_3 + share_2 + share_1, 0) as proficiency
    from {{ ref('pyhousing', 'input_scores') }}
),

graded as (
    select
        *,
        unnest([true, false]) as is_first_measure,
        unnest([if(score is null, proficiency, standard_score), if(score is null, null, proficiency)]) as points
    from ({{ pyhousing.standardised('scores', 'score', 'level, published_year, subject, grade', 'standard_score') }})
),

subjects as (
    select
        level,
        school,
        published_year,
        is_first_measure,
        max(published) as published,
        {{ pyhousing.sorted_first('avg', 'points * weight') }} / {{ pyhousing.sorted_first('avg', 'weight') }} as points
    from graded
    where points is not null and weight > 0
    group by level, school, published_year, is_first_measure, subject
),

schools as (
    select
        level,
        school,
        published_year,
        is_first_measure,
        max(published) as published,
        {{ pyhousing.sorted_first('avg', 'points') }} as points
    from subjects
    group by level, school, published_year, is_first_measure
)

select
    level,
    school,
    max(published) as published,
    max(points) filter (is_first_measure) as points,
    max(standard) filter (is_first_measure) as quality,
    max(standard) filter (not is_first_measure) as proficiency
from ({{ pyhousing.standardised('schools', 'points', 'level, published_year, is_first_measure', 'standard') }})
group by level, school, published_year
having quality is not null
