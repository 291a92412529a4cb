models:
  - name: valuation_evaluation
    description: The errors and ratio study of `valuation_tests`, with one row per model and group of sales.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, model, sample, breakdown, subset]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: model
        data_type: varchar
        description: '`valuation`, or the baselines `regression` and `moved_price`.'
      - name: sample
        data_type: varchar
        description: '`all`, or `resales`: the sales of homes that had sold before, which every model can value.'
      - name: breakdown
        data_type: varchar
        description: '`all`, `quarter`, `price_decile` or `segment`.'
      - name: subset
        data_type: varchar
        description: '`all`, the quarter''s first day, the decile from `01` to `10`, or the segment.'
      - name: n_sales
        data_type: bigint
        description: The sales in the group.
      - name: median_error
        data_type: double
        description: The median of |value / price - 1|.
      - name: within_10_percent
        data_type: double
        description: The share of values within 10% of the price.
      - name: within_20_percent
        data_type: double
        description: The share within 20%.
      - name: coverage
        data_type: double
        description: The share of prices inside the 95% interval. Null for the baselines.
      - name: median_ratio
        data_type: double
        description: The median of value over price.
      - name: median_ratio_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: median_ratio_high
        data_type: double
        description: The upper end.
      - name: cod
        data_type: double
        description: The coefficient of dispersion, in percent. Assessors ask for 5 to 15 for houses.
      - name: cod_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: cod_high
        data_type: double
        description: The upper end.
      - name: prd
        data_type: double
        description: The price-related differential. Above 1.03, cheap homes are valued too highly.
      - name: prd_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: prd_high
        data_type: double
        description: The upper end.
      - name: prb
        data_type: double
        description: >-
          The price-related bias: the relative change in the ratio as value doubles. Assessors ask for within 0.05.
      - name: prb_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: prb_high
        data_type: double
        description: The upper end.
      - name: mki
        data_type: double
        description: The modified Kakwani index. Under 0.95, cheap homes are valued too highly.
      - name: mki_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: mki_high
        data_type: double
        description: The upper end.
      - name: flag
        data_type: varchar
        description: '`few_sales` or `outliers`, as in `ratio_statistics`, or null.'
