# A synthetic city, written by `pyhousing demo`. Its true values are in the truth_*.csv files.
sales:
  path: synthetic_sales.csv
  columns: {floor_area: floor_area, x: x, y: y}
  derive:
    market_quarter: concat_ws(' ', area, property_type, sale_quarter)
    top_floor_with_lift: floor_level = 'top' and has_lift = 1

cleaning:
  bounds:
    floor_area: [10, 500]
  exclude: [far_from_local, changed_home]

hedonic:
  ols:
    estimator: ols
    <<: &homes
      outcome: ln(price)
      regressors: [ln(floor_area), bedrooms, has_balcony, top_floor_with_lift]
      categorical: [floor_level]
      base_levels: {floor_level: ground}
      group: building
      absorb: [market_quarter]
  fe: {estimator: fe, <<: *homes}
  pd: {estimator: pd, <<: *homes}

indices:
  bmn: {method: bmn, period: quarter, evaluate: true}
  case_shiller: {method: case_shiller, period: quarter}
  arithmetic: {method: arithmetic, period: quarter}
  local_bmn: {method: bmn, period: quarter, by: [area, property_type], evaluate: true}
  local_hrs: {method: hrs, route: fast, period: quarter, by: [area, property_type], evaluate: true, aggregate: true}
  time_dummy:
    method: hedonic
    period: quarter
    regressors: [ln(floor_area), bedrooms]
    categorical: [floor_level]
    group: building

index_history: true

valuations:
  homes:
    features: [floor_area, bedrooms, floor_level, has_lift, has_balcony]
    by: [area, property_type]
    monotone: [floor_area]

ratio_studies:
  roll:
    values: synthetic_roll.csv
    value: assessed_value
    previous_value: previous_value
    where: sale_year >= 2022
    as_of: 2024-08-15
    index: local_hrs
    by: [area, property_type]
    trim: 3

schools:
  elementary:
    zones: {path: synthetic_zones.geojson, name: zone, valid_from: valid_from, valid_to: valid_to}
    scores: {path: synthetic_scores.csv, year: year, score: score}

spatial:
  school_ols:
    estimator: ols
    <<: &school
      regressors: [ln(floor_area), bedrooms]
      quality: [elementary]
      absorb: [sale_quarter]
  school_boundary: {estimator: boundary, <<: *school}
  school_rezoned: {estimator: repeat_sales, rezoned_only: true, quality: [elementary], absorb: [sale_quarter]}
  school_sarar:
    estimator: gs2sls
    <<: *school
    absorb: [elementary_zone, sale_quarter]
    neighbors: {k: [5, 10], exclude_same_property: true}

submarkets:
  by_area:
    area: area
    outcome: ln(unit_price)
    regressors: [has_balcony]
    absorb: [area, sale_quarter]

simulations:
  steady: {grid: {buy_seller_share: [0.2, 0.6]}, contract_term: 3, replications: 10}
  restriction:
    buy_seller_share: 0.2
    shocks: [{round: 24, buy_seller_share: 0.6}]
    replications: 10
    edges: true

studies:
  fe_or_pd: {sizes_from: fe, replications: 200}
