models:
  - name: ratio_statistics
    description: >-
      One row per ratio study and group of sales: how the values stand against the prices, and against the assessors'
      standard.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, breakdown, subset]}
      - pyhousing.holds:
          name: median_ratios_lie_in_their_intervals
          arguments: {condition: median_ratio between median_ratio_low and median_ratio_high}
    columns:
      - name: fit_name
        data_type: varchar
        description: The study's key in the config.
      - name: breakdown
        data_type: varchar
        description: >-
          `all`, `value_decile`, or a column of `by`.
      - name: subset
        data_type: varchar
        description: >-
          `all`, the decile from `01` (the cheapest) to `10`, or the group's value.
      - name: n_sales
        data_type: bigint
        description: The sales that the figures rest on.
      - name: n_trimmed
        data_type: bigint
        description: >-
          The sales that `trim` left out. Each group and decile is trimmed on its own.
      - name: median_price
        data_type: double
        description: The median price, moved to `as_of` if the study has one.
      - name: median_ratio
        data_type: double
        description: The median of value over price. The limits are 0.90 to 1.10.
      - name: median_ratio_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: median_ratio_high
        data_type: double
        description: The upper end.
      - name: median_ratio_verdict
        data_type: varchar
        description: >-
          `meets` if the whole interval is within the limits, `fails` if none of it is, and else `unclear`.
          It is also `unclear` with the flag `other_scale`.
      - name: cod
        data_type: double
        description: The coefficient of dispersion, in percent. The limits are 5 to 15.
      - name: cod_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: cod_high
        data_type: double
        description: The upper end.
      - name: cod_verdict
        data_type: varchar
        description: The same verdict, for this figure.
      - name: prd
        data_type: double
        description: >-
          The price-related differential. The limits are 0.98 to 1.03, and above them cheap homes are valued too
          highly.
      - name: prd_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: prd_high
        data_type: double
        description: The upper end.
      - name: prd_verdict
        data_type: varchar
        description: The same verdict. Null in a decile, whose homes differ too little in worth for the figure to matter.
      - name: prb
        data_type: double
        description: >-
          The price-related bias: the relative change in the ratio as value doubles. The limits are -0.05 to 0.05.
      - name: prb_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: prb_high
        data_type: double
        description: The upper end.
      - name: prb_verdict
        data_type: varchar
        description: The same verdict. Null in a decile, whose homes differ too little in worth for the figure to matter.
      - name: mki
        data_type: double
        description: >-
          The modified Kakwani index. The limits are 0.95 to 1.05, and below them cheap homes are valued too highly.
      - name: mki_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: mki_high
        data_type: double
        description: The upper end.
      - name: mki_verdict
        data_type: varchar
        description: The same verdict. Null in a decile, whose homes differ too little in worth for the figure to matter.
      - name: flag
        data_type: varchar
        description: >-
          Why the row needs care, or null. `few_sales`: it has under 30. `other_scale`: the values seem to be in
          another unit, or at a legal fraction. `sales_chasing`, `drift`: the study failed that test in `ratio_tests`.
          `outliers`: extreme ratios make up much of the COD, so only the median can be trusted.
          `mixed_units`: many ratios are tens of times the rest. `over_trimmed`: `trim` left out over a fifth.
          `lopsided_trim`: it left out over a fifth of the cheapest or the dearest tenth, so PRD, PRB and MKI are
          `unclear` at best.
