models:
  - name: submarket_selection
    description: >-
      One row per search and number of submarkets tried. Held-out errors are there for 1, for the chosen
      number and, with `criterion: holdout`, for all.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, n_submarkets]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
        data_tests: [not_null]
      - name: n_submarkets
        data_type: bigint
        description: The number of submarkets.
        data_tests: [not_null]
      - name: is_chosen
        data_type: boolean
        description: Whether the other tables use this number.
      - name: rmse
        data_type: double
        description: Root mean squared error on the fitted sales. It favours more submarkets, so compare by the held-out one.
      - name: aic
        data_type: double
        description: Akaike's criterion for the mixture. Lower is better.
      - name: bic
        data_type: double
        description: The Bayesian criterion for the mixture. Lower is better.
      - name: holdout_rmse
        data_type: double
        description: Root mean squared error on held-out sales.
      - name: pooled_holdout_rmse
        data_type: double
        description: The same for one pooled equation.
      - name: k_means_holdout_rmse
        data_type: double
        description: The same for as many k-means clusters, each with its own equation.
      - name: local_level_holdout_rmse
        data_type: double
        description: >-
          The same for one equation with an effect for each area or, with no `area`, the mean residual of the 25
          nearest sales. Submarkets must beat this too.
