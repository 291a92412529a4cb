title: Contributions
note: >-
  Each segment's part of the whole market's change, in percentage points. The bars add up to the dots. The 8 heaviest
  segments stand alone, and the table has them all.

filters:
  - title: Index and level
    query: latest
    column: breakdown
    first_by: not is_preferred, n_segments, breakdown

queries:
  parts: |
    select fit_name, fit_name || ' by ' || c.level as breakdown, c.segment, period_start, weight, annual_contribution,
        period_contribution, period, is_provisional, r.flag, annual_return
    from index_contributions as c
    inner join (select * from index_returns where segment = 'all') as r using (fit_name, period_start)
    inner join (select * from price_indices where segment = 'all') as whole using (fit_name, period_start)
    where c.level != 'all' and coalesce(annual_contribution, period_contribution) is not null
  # Only one of a period's rows carries the whole market's change.
  layers: |
    with parts as (select *, sum(weight) over (partition by breakdown, segment) as total from ($parts) as parts),
    ranked as (
        select *, dense_rank() over (partition by breakdown order by total desc, segment) as place,
            row_number() over (partition by breakdown, period_start order by segment) = 1 as is_first
        from parts where annual_contribution is not null
    )
    select breakdown, period_start as "Period", case when place <= 8 then segment else 'All others' end as "Segment",
        sum(annual_contribution) as "Part",
        max(case when is_first then annual_return end) as "Whole market",
        max(case when is_first and (flag is not null or is_provisional) then annual_return end)
            as "Flagged or provisional"
    from ranked group by 1, 2, 3
  latest: |
    with parts as (select *, max(period_start) over (partition by breakdown) as latest from ($parts) as parts)
    select breakdown, fit_name = $aggregate as is_preferred, count(*) over (partition by breakdown) as n_segments,
        -annual_contribution as place, segment as "Segment", $when as "Period", weight as "Weight",
        annual_contribution as "Part of the year's change", period_contribution as "Part of the period's change",
        $caution as "Caution"
    from parts where period_start = latest

rows:
  - - title: Contributions to the change in a year
      kind: lines
      query: layers
      x: Period
      by: Segment
      y: {bars: [Part], dots: [Whole market, Flagged or provisional]}
      format: +.2~%
      height: 60
  - - title: Contributions in the latest period
      query: latest
      order: [breakdown, place]
      format: +.2%
      formats: {.1%: [Weight]}
