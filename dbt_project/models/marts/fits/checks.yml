models:
  - name: checks
    description: >-
      One row per fit and check of its answer. A check that fails makes the fit a `warning`.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, check_name]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: check_name
        data_type: varchar
        description: '`leaking_columns` or, for an index, `mix_adjusted_median`, `resales` or `without_suspects`.'
      - name: passed
        data_type: boolean
        description: Whether it passed. Null where it had nothing to compare.
      - name: detail
        data_type: varchar
        description: What it found, with both figures and, if it failed, the likely cause.
