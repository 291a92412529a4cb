title: Indices
note: >-
  Each index has its own base, prices and sales, as its config says. Lower errors are better, and an index that was not
  evaluated has none.

queries:
  # Superset breaks a line at each date that only another line has, so a quarter's value stands for its months too.
  wholes: |
    with wholes as (
        select fit_name, period_start, index_value,
            lead(period_start, 1, period_start + 1) over (partition by fit_name order by period_start) as next_start
        from price_indices where segment = 'all'
    )
    select fit_name as "Index", drawn_at as "Period", index_value as "Value"
    from wholes inner join (select distinct period_start as drawn_at from wholes) as dates
        on drawn_at >= period_start and drawn_at < next_start
    where (select count(distinct fit_name) from wholes) > 1
  methods: |
    select rank, fit_name as "Index", method as "Method", common_kfold_median_error as "Held-out error",
        common_forward_median_error as "Forward error", return_revision as "Revision", return_std as "Volatility"
    from index_evaluation
  revisions: |
    select -release as newest, -abs(revision) as largest, release as "Release", fit_name as "Index",
        segment as "Segment", period_start as "Period from", previous_value as "Was", index_value as "Is",
        revision as "Revision", cause as "Cause", case when is_withdrawn then 'Withdrawn' else '' end as "Caution"
    from index_revisions

rows:
  - - {title: "The whole market, by each index", kind: series, query: wholes, x: Period, y: Value, by: Index, format: ",.1~f"}
  - - {title: Index methods compared, query: methods, order: [rank, Index], format: .1%, height: 40}
  - - title: "Revisions, the newest and largest first"
      query: revisions
      order: [newest, largest]
      format: ",.1f"
      formats: {+.2%: [Revision]}
