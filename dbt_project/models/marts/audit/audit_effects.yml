models:
  - name: audit_effects
    description: >-
      One row per fit that was made again without the flagged sales that cleaning kept, with the result that moved
      most.
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit.
        data_tests: [not_null, unique]
      - name: term
        data_type: varchar
        description: '`index_value`, a coefficient''s term, or a statistic such as `holdout_rmse`.'
      - name: segment
        data_type: varchar
        description: For an index, the segment.
      - name: period_start
        data_type: date
        description: For an index, the period.
      - name: with_flagged
        data_type: double
        description: The published figure.
      - name: without_flagged
        data_type: double
        description: The figure without any flagged sale. Null if the fit then has no result at all.
      - name: is_material
        data_type: boolean
        description: Whether the difference makes the fit a `warning`. In a ratio study, whether it changes a verdict.
