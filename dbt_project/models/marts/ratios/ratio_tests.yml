models:
  - name: ratio_tests
    description: >-
      One row per ratio study and test of its values.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, test_name]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The study's key in the config.
      - name: test_name
        data_type: varchar
        description: >-
          `sales_chasing`, `sold_against_unsold`, `drift_over_time`, `like_homes` or `group_levels`.
      - name: n_sales
        data_type: bigint
        description: The sales that it used.
      - name: statistic
        data_type: double
        description: The size of what it found, as a fraction. `detail` says what that is.
      - name: p_value
        data_type: double
        description: The chance of such a finding, if the fault were just at its tolerance.
      - name: passed
        data_type: boolean
        description: Whether `p_value` is 0.01 or more. Null if the test could not be made.
      - name: detail
        data_type: varchar
        description: What it found, or what it lacked, as a sentence.
