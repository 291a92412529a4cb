title: Ratios
note: >-
  Values against sale prices. A figure *meets* the assessors' standard if its whole 95% interval is within the limits,
  and *fails* if none of it is. A PRD above its limits, or a PRB or MKI below them, means that cheap homes are valued too
  highly against expensive ones.

filters:
  - {title: Study, query: whole, column: fit_name, first_by: not is_preferred}

queries:
  statistics: |
    select *, $caution as caution from (select *, false as is_provisional from ratio_statistics) as flagged
  whole: |
    select *, fit_name = $study as is_preferred from ($statistics) as statistics where breakdown = 'all'
  # Outliers and their trimming are no reason to doubt a median.
  verdicts: |
    with whole as ($whole),
    figures (fit_name, caution, place, name, figure, low, high, limits, verdict) as (
        select fit_name, case when flag in ('outliers', 'lopsided_trim') then '' else caution end, 1, 'Median ratio',
            median_ratio, median_ratio_low, median_ratio_high, $median_ratio_limits, median_ratio_verdict from whole
        union all select fit_name, caution, 2, 'Coefficient of dispersion (COD)', cod, cod_low, cod_high,
            $cod_limits, cod_verdict from whole
        union all select fit_name, caution, 3, 'Price-related differential (PRD)', prd, prd_low, prd_high,
            $prd_limits, prd_verdict from whole
        union all select fit_name, caution, 4, 'Price-related bias (PRB)', prb, prb_low, prb_high,
            $prb_limits, prb_verdict from whole
        union all select fit_name, caution, 5, 'Modified Kakwani index (MKI)', mki, mki_low, mki_high,
            $mki_limits, mki_verdict from whole
    )
    select fit_name, place, name as "Measure", figure as "Figure", low as "Low", high as "High", limits as "Limits",
        coalesce(verdict, '') as "Verdict", caution as "Caution"
    from figures
  deciles: |
    select fit_name, subset as "Tenth", median_ratio as "Median ratio", median_ratio_low as "Low",
        median_ratio_high as "High", case when flag != 'outliers' then median_ratio end as "Flagged"
    from ratio_statistics where breakdown = 'value_decile'
  tests: |
    select fit_name, passed, replace(test_name, '_', ' ') as "Test",
        case when passed then 'passed' when not passed then 'failed' else 'not run' end as "Result", detail as "Detail"
    from ratio_tests
  groups: |
    select fit_name, breakdown as "By", subset as "Group", n_sales as "Sales", median_price as "Median price",
        median_ratio as "Median ratio", median_ratio_low as "Low", median_ratio_high as "High", cod as "COD",
        prd as "PRD", prb as "PRB", mki as "MKI",
        concat_ws(', ', case when median_ratio_verdict = 'fails' then 'median' end,
            case when cod_verdict = 'fails' then 'COD' end, case when prd_verdict = 'fails' then 'PRD' end,
            case when prb_verdict = 'fails' then 'PRB' end, case when mki_verdict = 'fails' then 'MKI' end) as "Fails",
        caution as "Caution"
    from ($statistics) as statistics where breakdown not in ('all', 'value_decile')

rows:
  - - {title: Median ratio, kind: number, query: whole, y: median_ratio, format: ",.3f", height: 17}
    - {title: COD, kind: number, query: whole, y: cod, format: ",.1f", height: 17}
    - {title: PRD, kind: number, query: whole, y: prd, format: .3f, height: 17}
    - {title: PRB, kind: number, query: whole, y: prb, format: +.3f, height: 17}
    - {title: MKI, kind: number, query: whole, y: mki, format: .3f, height: 17}
    - {title: Sales studied, kind: number, query: whole, y: n_sales, format: ",d", height: 17}
  - - {title: Against the standard, query: verdicts, order: [place], format: ",.3f", height: 32}
  - - title: "Median ratio in each tenth of homes, from the cheapest"
      kind: lines
      query: deciles
      x: Tenth
      y: {band: [Median ratio, Low, High], dots: [Flagged]}
      format: ",.3~f"
    - {title: Tests of the values, query: tests, order: [passed, Test]}
  - - title: Each group
      query: groups
      order: [By, Group]
      format: ",.3f"
      formats: {",.3r": [Median price], ",.1f": [COD]}
