title: Data
note: Read a fit's status before you use its results. `report.html` also has what the audit found.

queries:
  fits: |
    select status = 'ok' as is_ok, fit_name as "Fit", method as "Method", status as "Status", n_obs as "Observations",
        coalesce(message, '') as "Message"
    from fits
  checks: |
    select passed, fit_name as "Fit", replace(check_name, '_', ' ') as "Check",
        case when passed then 'passed' when not passed then 'failed' else 'not run' end as "Result", detail as "Detail"
    from checks
  cleaning: |
    select step as "Step", replace(reason, '_', ' ') as "Reason", coalesce(rule, '') as "Rule",
        rows_dropped as "Rows dropped", rows_left as "Rows left"
    from cleaning_funnel where step = 0 or rows_dropped > 0

rows:
  - - {title: Fits, query: fits, order: [is_ok, Fit]}
  - - {title: Checks, query: checks, order: [passed, Fit, Check]}
  - - {title: Cleaning, query: cleaning, order: [Step], height: 36}
