exposures:
  - name: housing_report
    label: report.html
    type: analysis
    description: The page that `pyhousing run` writes beside the published file.
    owner: {name: pyhousing}
    depends_on:
      - ref('pyhousing', 'runs')
      - ref('pyhousing', 'sales')
      - ref('pyhousing', 'cleaning_funnel')
      - ref('pyhousing', 'input_notes')
      - ref('pyhousing', 'audit_summary')
      - ref('pyhousing', 'audit_effects')
      - ref('pyhousing', 'fits')
      - ref('pyhousing', 'checks')
      - ref('pyhousing', 'coefficients')
      - ref('pyhousing', 'price_indices')
      - ref('pyhousing', 'index_returns')
      - ref('pyhousing', 'market_prices')
      - ref('pyhousing', 'index_segments')
      - ref('pyhousing', 'index_contributions')
      - ref('pyhousing', 'index_releases')
      - ref('pyhousing', 'index_vintages')
      - ref('pyhousing', 'index_revisions')
      - ref('pyhousing', 'release_checks')
      - ref('pyhousing', 'revision_ranges')
      - ref('pyhousing', 'index_evaluation')
      - ref('pyhousing', 'property_values')
      - ref('pyhousing', 'value_parts')
      - ref('pyhousing', 'comparable_sales')
      - ref('pyhousing', 'valuation_evaluation')
      - ref('pyhousing', 'ratio_statistics')
      - ref('pyhousing', 'ratio_tests')
      - ref('pyhousing', 'sale_ratios')
      - ref('pyhousing', 'school_premiums')
      - ref('pyhousing', 'submarket_assignments')
      - ref('pyhousing', 'submarket_selection')
      - ref('pyhousing', 'simulation_rounds')
      - ref('pyhousing', 'simulation_summary')

  - name: superset_dashboard
    label: Housing market (Apache Superset)
    type: dashboard
    description: The dashboard in `superset_dashboard.zip`.
    owner: {name: pyhousing}
    depends_on:
      - ref('pyhousing', 'price_indices')
      - ref('pyhousing', 'index_returns')
      - ref('pyhousing', 'index_contributions')
      - ref('pyhousing', 'index_revisions')
      - ref('pyhousing', 'market_prices')
      - ref('pyhousing', 'ratio_statistics')
      - ref('pyhousing', 'ratio_tests')
      - ref('pyhousing', 'checks')
      - ref('pyhousing', 'fits')
      - ref('pyhousing', 'cleaning_funnel')
      - ref('pyhousing', 'index_evaluation')
      - ref('pyhousing', 'coefficients')
      - ref('pyhousing', 'property_values')
      - ref('pyhousing', 'value_parts')
      - ref('pyhousing', 'comparable_sales')
      - ref('pyhousing', 'school_premiums')
      - ref('pyhousing', 'simulation_rounds')
