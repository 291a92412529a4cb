models:
  - name: index_returns
    description: >-
      One row per index, segment and period, with returns as fractions (0.05 is 5%) and 95% intervals.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, segment, period_start]}
      - pyhousing.holds:
          name: index_returns_lie_in_their_intervals
          arguments: {condition: annual_return between annual_return_low and annual_return_high}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
        data_tests: [not_null]
      - name: segment
        data_type: varchar
        description: The segment, as in `price_indices`.
        data_tests: [not_null]
      - name: period_start
        data_type: date
        description: The period's first day.
        data_tests: [not_null]
      - name: period_return
        data_type: double
        description: The change since the period before.
      - name: period_return_low
        data_type: double
        description: The lower end of its interval.
      - name: period_return_high
        data_type: double
        description: The upper end of its interval.
      - name: annual_return
        data_type: double
        description: The change since a year before.
      - name: annual_return_low
        data_type: double
        description: The lower end of its interval.
      - name: annual_return_high
        data_type: double
        description: The upper end of its interval.
      - name: flag
        data_type: varchar
        description: The flag in `price_indices` of this period or, failing that, of one that a return starts from.
      - name: adjusted_period_return
        data_type: double
        description: The change since the period before in the seasonally adjusted index.
