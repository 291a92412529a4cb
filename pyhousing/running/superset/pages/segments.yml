title: Segments
note: >-
  Each segment's change in the year to the index's last period that is not provisional. Low and High are the ends of
  95% intervals: where two overlap, the order is uncertain.

filters:
  - title: Index and level
    query: changes
    column: breakdown
    first_by: not is_preferred, breakdown
  - {title: Segments to draw, query: levels, column: segment}

queries:
  changes: |
    with settled as (
        select fit_name, coalesce(max(period_start) filter (where not is_provisional), max(period_start)) as period_start
        from price_indices where index_value is not null group by fit_name
    ),
    changes as (
        select fit_name, level, segment, period_start, period, is_provisional, r.flag, index_value,
            annual_return, annual_return_low, annual_return_high,
            row_number() over (partition by fit_name, level order by annual_return desc nulls last, segment) as place,
            count(annual_return) over (partition by fit_name, level) as n_places
        from price_indices inner join settled using (fit_name, period_start)
        inner join index_returns as r using (fit_name, segment, period_start)
        where level != 'all'
    )
    select fit_name || ' by ' || level as breakdown, fit_name = $local and level = $local_level as is_preferred,
        place, n_places, segment as "Segment", $when as "Period", annual_return as "Change",
        annual_return_low as "Low", annual_return_high as "High", $caution as "Caution"
    from changes
  ends: |
    select breakdown, "Segment", "Change",
        case when "Caution" = '' then 'Unflagged' else 'Flagged or provisional' end as "Standing"
    from ($changes) as changes where "Change" is not null and (place <= 10 or place > n_places - 10)
  levels: |
    select fit_name || ' by ' || level as breakdown, segment, period_start as "Period", index_value as "Index",
        sum(coalesce(n_pairs, n_sales)) over (partition by fit_name, segment) as weight
    from price_indices where level != 'all'

rows:
  - - title: The ten strongest and weakest
      kind: ranking
      query: ends
      x: Segment
      y: Change
      by: Standing
      format: +.1~%
      height: 70
    - {title: Every segment, query: changes, order: [breakdown, place], format: +.1%, height: 70}
  - - title: "Price index of the 8 busiest segments, or of those that you choose"
      kind: series
      query: levels
      x: Period
      y: Index
      by: segment
      format: ",.1~f"
