title: Market
note: >-
  **$headline_prices** in the whole market. $headline_basis. Each big number is the latest unflagged one, unless that is
  over a year old. Low, High and the bands are 95% intervals.

queries:
  warning: |
    select message as "Warning" from fits where fit_name = $headline and status != 'ok'
  # These two choose their periods as the report's first sentences do.
  price: |
    with prices as (
        select m.period_start, period, is_provisional, nullif(m.flag, 'no_base_sales') as flag, m.n_sales,
            median_price, typical_price, typical_price_low, typical_price_high
        from market_prices as m inner join price_indices using (fit_name, segment, period_start)
        where fit_name = $headline and segment = 'all' and typical_price is not null
    )
    select $when as "Period", typical_price as "Price", typical_price_low as "Low", typical_price_high as "High",
        $caution as "Caution", n_sales as "Sales", median_price as "Median price"
    from prices where period_start >= (select max(period_start) from prices) - interval '1 year'
    order by flag is not null, period_start desc limit 1
  change: |
    with changes as (
        select period_start, period, is_provisional, r.flag, annual_return, annual_return_low, annual_return_high
        from index_returns as r inner join price_indices using (fit_name, segment, period_start)
        where fit_name = $headline and segment = 'all' and annual_return is not null
    ),
    recent as (
        select *, row_number() over (order by flag is not null or is_provisional, period_start desc) as place
        from changes where period_start >= (select max(period_start) from changes) - interval '1 year'
    )
    select place, $when as "Period", annual_return as "Change", annual_return_low as "Low",
        annual_return_high as "High", $caution as "Caution", case when place = 1 then annual_return end as headline
    from recent where place = 1 or period_start = (select max(period_start) from changes)
  levels: |
    select period_start as "Period", index_value as "Index", conf_low as "Low", conf_high as "High",
        case when flag is not null or is_provisional then index_value end as "Flagged or provisional"
    from price_indices where fit_name = $headline and segment = 'all'
  changes: |
    select period_start as "Period", annual_return as "Change", annual_return_low as "Low",
        annual_return_high as "High",
        case when r.flag is not null or is_provisional then annual_return end as "Flagged or provisional"
    from index_returns as r inner join price_indices using (fit_name, segment, period_start)
    where fit_name = $headline and segment = 'all' and annual_return is not null
  money: |
    select period_start as "Period", typical_price as "Typical price", typical_price_low as "Low",
        typical_price_high as "High", median_price as "Median price",
        case when m.flag != 'no_base_sales' or is_provisional then typical_price end as "Flagged or provisional"
    from market_prices as m inner join price_indices using (fit_name, segment, period_start)
    where fit_name = $headline and segment = 'all'
  sales: |
    select period_start as "Period", m.n_sales as "Sales",
        case when is_provisional then m.n_sales end as "Provisional"
    from market_prices as m inner join price_indices using (fit_name, segment, period_start)
    where fit_name = $headline and segment = 'all'

rows:
  - - {title: This index needs care, query: warning, height: 20}
  - - {title: Typical price, kind: number, query: price, y: Price, height: 19}
    - {title: Change in a year, kind: number, query: change, y: headline, format: +.1%, height: 19}
    - {title: Sales in the period, kind: number, query: price, y: Sales, format: ",d", height: 19}
  - - {title: About this price, query: price, columns: [Period, Low, High, Caution], height: 25}
    - {title: "About this change, and any later one", query: change, order: [place], format: +.1%, height: 25}
    - {title: About these sales, query: price, columns: [Period, Median price, Caution], height: 25}
  - - title: Price index
      kind: lines
      query: levels
      x: Period
      y: {band: [Index, Low, High], dots: [Flagged or provisional]}
      format: ",.1~f"
    - title: Change on a year before
      kind: lines
      query: changes
      x: Period
      y: {band: [Change, Low, High], dots: [Flagged or provisional]}
      format: +.1~%
  - - title: What a home costs
      kind: lines
      query: money
      x: Period
      y: {band: [Typical price, Low, High], lines: [Median price], dots: [Flagged or provisional]}
    - title: Homes sold
      kind: lines
      query: sales
      x: Period
      y: {bars: [Sales], dots: [Provisional]}
      format: ",d"
