models:
  - name: property_values
    description: >-
      One row per fit and home. A valuation gives its value on `as_of`. An index gives its last price, moved to the
      index's latest period.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, property_id]}
      - pyhousing.holds:
          name: property_values_lie_in_their_intervals
          arguments: {condition: value between value_low and value_high}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
        data_tests: [not_null]
      - name: property_id
        data_type: varchar
        description: The home. Without an id, a valuation names it `sale 17` or, from a list, `row 17`.
        data_tests: [not_null]
      - name: segment
        data_type: varchar
        description: The segment, as in `price_indices`.
        data_tests: [not_null]
      - name: last_sale_id
        data_type: varchar
        description: The home's last sale. Null if it has not sold.
      - name: last_sale_date
        data_type: date
        description: That sale's date.
      - name: last_price
        data_type: double
        description: That sale's price, or whichever `price` column the index follows.
      - name: valued_period
        data_type: date
        description: The first day of the month of `as_of`, or of the latest period in which the index has a value.
      - name: value
        data_type: double
        description: >-
          The middle of the prices that it could fetch. Null where `flag` says why there is none.
      - name: value_low
        data_type: double
        description: The lower end of a 95% interval for a sale price then. It includes the home's own noise.
      - name: value_high
        data_type: double
        description: The upper end of that interval.
      - name: flag
        data_type: varchar
        description: >-
          For an index, its flag in the period of the last sale, or else in the valued period. `sold_later`: the sale
          came after the valued period, so the value is its price. For a valuation, the first that applies. With no
          value: `unreadable`, `duplicate_id`, `other_units`. With a doubtful one: `far_from_sales`, `out_of_range`,
          `out_of_place`, `unseen_category`, `missing_feature`, `no_location`, `past_the_data`, `before_the_data`,
          `large_adjustments`.
      - name: error_sd
        data_type: double
        description: >-
          For a valuation, the standard deviation of ln(price / value), which lenders call the forecast standard
          deviation (FSD). 0.1 is about 10%. Null for an index.
