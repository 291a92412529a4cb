models:
  - name: fits
    description: One row per configured fit. Read its status before you use its results.
    data_tests:
      - pyhousing.holds:
          name: fits_none_failed
          arguments: {condition: status != 'failed'}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
        data_tests: [not_null, unique]
      - name: method
        data_type: varchar
        description: The estimator or index method, or else the kind of fit, such as `simulation`.
      - name: status
        data_type: varchar
        description: '`ok`, `warning` (some results need care) or `failed` (it has none).'
        data_tests:
          - not_null
          - accepted_values:
              arguments: {values: [ok, warning, failed]}
      - name: message
        data_type: varchar
        description: What was dropped, what to be careful of, or why it failed.
      - name: n_obs
        data_type: bigint
        description: Sales used, pairs for a repeat-sales method, or replications for a simulation or study.
      - name: section
        data_type: varchar
        description: The section of the config that the fit is in, such as `indices`.
      - name: outcome
        data_type: varchar
        description: What a regression or index explains, such as `ln(price)`.
      - name: is_log_outcome
        data_type: boolean
        description: Whether the outcome is a natural log, so that `percent()` applies to its effects.
