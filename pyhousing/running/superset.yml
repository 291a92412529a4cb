# The Superset dashboard's charts, row by row.
rows:
  - - title: Price indices
      table: price_indices
      x: period_start
      series: [fit_name, segment]
      lines: {Index: avg(index_value)}
      filters: [fit_name, segment, level]
    - title: Year-on-year change (%)
      table: index_returns
      x: period_start
      series: [fit_name, segment]
      lines: {Change: 100 * avg(annual_return)}
      filters: [fit_name, segment]
  - - title: Contributions to the yearly change (points)
      table: index_contributions
      x: period_start
      series: [fit_name, segment]
      lines: {Contribution: 100 * sum(annual_contribution)}
      filters: [fit_name, segment, level]
    - title: Revisions (%)
      table: index_revisions
      x: period_start
      series: [fit_name, segment, release]
      lines: {Revision: 100 * avg(revision)}
      filters: [fit_name, segment, release]
  - - title: Home values
      table: property_values
      columns: [property_id, fit_name, segment, value, value_low, value_high, last_price, last_sale_date, flag]
      filters: [fit_name, segment, property_id]
  - - title: What a value is made of
      table: value_parts
      columns: [property_id, step, part, feature_value, amount]
      order: [property_id, step]
      filters: [property_id]
    - title: Comparable sales
      table: comparable_sales
      columns: [property_id, rank, sale_date, price, adjusted_price, distance]
      order: [property_id, rank]
      filters: [property_id]
  - - title: Fits
      table: fits
      columns: [fit_name, method, status, n_obs, message]
    - title: Cleaning
      table: cleaning_funnel
      columns: [step, reason, rule, rows_dropped, rows_left]
  - - title: Index methods compared
      table: index_evaluation
      columns: [fit_name, method, common_kfold_median_error, common_forward_median_error, return_revision]
    - title: Coefficients
      table: coefficients
      columns: [fit_name, term, estimate, conf_low, conf_high, flag]
  - - title: School premiums
      table: school_premiums
      columns: [level, fit_name, total_premium, total_low, total_high, first_stage_f, flag]
    - title: Simulated homes sold
      table: simulation_rounds
      x: round
      series: [scenario]
      lines: {Homes sold: avg(houses_sold)}
