title: Models
note: Low and High are the ends of 95% intervals. With a log price, an estimate of 0.03 is about 3%.

filters:
  - {title: Coefficients of, query: coefficients, column: fit_name}

queries:
  coefficients: |
    select fit_name, fit_name as "Fit", term as "Term", estimate as "Estimate", conf_low as "Low", conf_high as "High",
        $caution as "Caution"
    from (select *, false as is_provisional from coefficients) as terms
  premiums: |
    select level as "Schools", fit_name as "Fit", total_premium as "Premium", total_low as "Low", total_high as "High",
        first_stage_f as "First-stage F", $caution as "Caution"
    from (select *, false as is_provisional from school_premiums) as premiums
  simulations: |
    select scenario as "Scenario", round as "Round", avg(cast(houses_sold as double precision)) as "Homes sold"
    from simulation_rounds group by scenario, round

rows:
  - - {title: Coefficients, query: coefficients, order: [Fit, Term], format: ",.3~r"}
  - - title: School premiums for one standard deviation of quality
      query: premiums
      order: [Schools, Fit]
      format: ",.3~r"
      height: 32
  - - title: "Simulated homes sold in each round, the mean of the replications"
      kind: series
      query: simulations
      x: Round
      y: Homes sold
      by: Scenario
      format: ",.1~f"
