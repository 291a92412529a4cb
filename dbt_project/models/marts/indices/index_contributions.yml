models:
  - name: index_contributions
    description: >-
      One row per index with `aggregate`, segment and period. Within one `level`, contributions add up to the return
      of the segment `all`.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, segment, period_start]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: segment
        data_type: varchar
        description: The segment, as in `price_indices`.
      - name: level
        data_type: varchar
        description: The segment's level, as in `price_indices`.
      - name: period_start
        data_type: date
        description: The period's first day.
      - name: weight
        data_type: double
        description: The segment's share of the whole market, at the prices of the year's link period.
      - name: period_contribution
        data_type: double
        description: Its part in the market's change since the last period with a value. 0.01 is one point.
      - name: annual_contribution
        data_type: double
        description: Its part in the market's change since a year before.
