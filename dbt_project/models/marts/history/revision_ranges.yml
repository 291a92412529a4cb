models:
  - name: revision_ranges
    description: >-
      One row per index, segment and period that is not frozen: the range in which past releases suggest, with 95%
      confidence, that its figure will settle. Without `revision_window`, where it will stand after another year.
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
      - name: period_start
        data_type: date
        description: The period's first day.
      - name: index_value
        data_type: double
        description: The index, as in `price_indices`.
      - name: settles_low
        data_type: double
        description: The lower end of the range. Null until five figures of this age have settled.
      - name: settles_high
        data_type: double
        description: The upper end of the range.
      - name: n_cases
        data_type: bigint
        description: How many past periods the range rests on.
