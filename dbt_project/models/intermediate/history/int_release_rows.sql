with

changes as (
    select
        fit_name,
        changed as segment,
        period_start,
        sum(n_late) as n_late,
        sum(n_new) as n_new,
        sum(n_changed) as n_changed
    from {{ ref('pyhousing', 'int_sale_changes') }}, unnest(list_distinct([segment] || part_of)) as own (changed)
    group by all
),

-- What changed in each figure's own sales, in its segment's, and in the whole index's.
causes as (
    select
        fit_name,
        segment,
        period_start,
        sum(n_late)::bigint as n_late,
        sum(n_changed)::bigint as n_changed,
        nullif(
            concat_ws(
                ', ',
                if(sum(n_changed) > 0, 'changed or removed sales', null),
                if(sum(n_late) > 0, 'late sales', null),
                if(sum(n_new) > 0, 'new sales', null)
            ),
            ''
        ) as cause
    from changes
    group by fit_name, rollup(segment, period_start)
),

compared as (
    select distinct fit_name from {{ ref('pyhousing', 'int_last_releases') }}
    where is_last and is_same_sample
),

figures as (
    select
        spliced.*,
        -- An index that is not spliced is its own estimate.
        links.fresh as estimate,
        coalesce(own.cause, of_segment.cause, of_index.cause) as cause,
        if(compared.fit_name is null, null, coalesce(own.n_late, 0)) as n_late_sales,
        if(compared.fit_name is null, null, coalesce(own.n_changed, 0)) as n_changed_sales
    from {{ ref('pyhousing', 'int_spliced_indices') }} as spliced
    left join {{ ref('pyhousing', 'int_index_links') }} as links using (fit_name, segment, period_start)
    left join compared on spliced.fit_name = compared.fit_name
    left join causes as own
        on spliced.fit_name = own.fit_name and spliced.segment = own.segment and spliced.period_start = own.period_start
    left join causes as of_segment
        on
            spliced.fit_name = of_segment.fit_name and spliced.segment = of_segment.segment
            and of_segment.period_start is null
    left join causes as of_index on spliced.fit_name = of_index.fit_name and of_index.segment is null
)

select * from figures
full join {{ ref('pyhousing', 'int_index_sales') }} using (fit_name, segment, period_start)
