models:
  - name: market_prices
    description: >-
      One row per row of `price_indices`, with the sales and their prices in money. Amounts are those that the index
      follows, so real prices or prices per unit of area where it follows those.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, segment, period_start]}
      - pyhousing.holds:
          name: typical_prices_lie_in_their_intervals
          arguments: {condition: typical_price between typical_price_low and typical_price_high}
      - pyhousing.holds:
          name: market_prices_flag_every_null
          arguments: {condition: typical_price is not null or flag is not null}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
        data_tests: [not_null]
      - name: segment
        data_type: varchar
        description: As in `price_indices`.
        data_tests: [not_null]
      - name: period_start
        data_type: date
        description: The period's first day.
        data_tests: [not_null]
      - name: n_sales
        data_type: bigint
        description: >-
          The kept sales that meet the index's `where` and have its price, whether or not its method can use them. Null
          for a frozen period before the input's first sale.
      - name: median_price
        data_type: double
        description: Their median price. It moves with the mix of homes sold.
      - name: typical_price
        data_type: double
        description: >-
          The published index, scaled to equal the geometric mean price of the sales in its base period or year. It is
          what the homes sold then would fetch in this period.
      - name: typical_price_low
        data_type: double
        description: The lower end of its 95% interval, which covers the errors of the index and of that mean.
      - name: typical_price_high
        data_type: double
        description: The upper end of the interval.
      - name: flag
        data_type: varchar
        description: >-
          The index's flag, or one for the typical price. `no_data`: the segment has no sales to give the scale.
          `thin`: under 3 sales give it. `no_base_sales`: the base has none, so all of the segment's sales give it,
          each moved by the index.
