with

vintages as not materialized (
    select * from {{ ref('pyhousing', 'int_vintages') }}
    where index_value is not null
),

releases as (
    select * from {{ ref('pyhousing', 'int_releases') }}
),

bases as (
    select
        release,
        previous_release,
        fit_name,
        segment,
        any_value(struct_pack(period := base_period, year := base_year)) as base
    from vintages
    inner join releases using (release, fit_name)
    group by all
),

new_bases as (
    select later.* exclude (base)
    from bases as later
    inner join bases as earlier using (fit_name, segment)
    where later.previous_release = earlier.release and later.base is distinct from earlier.base
),

-- Two releases are made equal in their first frozen period. Without one, in the new base, the old one, or all periods.
anchors as (
    select
        new_bases.*,
        earlier.index_value as earlier_value,
        later.index_value as later_value,
        case
            when later.period_start = min(later.period_start) filter (earlier.is_final and later.is_final) over own
                then 1
            when later.period_start = later.base_period or year(later.period_start) = later.base_year then 2
            when later.period_start = earlier.base_period or year(later.period_start) = earlier.base_year then 3
            else 4
        end as preference
    from new_bases
    inner join vintages as later using (release, fit_name, segment)
    inner join vintages as earlier using (fit_name, segment, period_start)
    where new_bases.previous_release = earlier.release
    window own as (partition by new_bases.release, new_bases.fit_name, new_bases.segment)
),

steps as (
    select
        release,
        fit_name,
        segment,
        sum(later_value) / sum(earlier_value) as factor
    from anchors
    group by release, fit_name, segment, preference
    qualify preference = min(preference) over (partition by release, fit_name, segment)
),

since_the_first as (
    select
        releases.release,
        releases.fit_name,
        steps.segment,
        releases.withdrawn_at is null as stands,
        product(if(list_contains(releases.lineage, steps.release), steps.factor, 1) order by steps.release) as factor
    from releases
    inner join steps on releases.fit_name = steps.fit_name
    group by all
)

select
    release,
    fit_name,
    segment,
    arg_max(factor, (stands, release)) over (partition by fit_name, segment) / factor as to_latest_base
from since_the_first
