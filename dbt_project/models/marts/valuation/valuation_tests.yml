models:
  - name: valuation_tests
    description: >-
      With `evaluate`, one row per sale of the last eight quarters, valued from the sales before its quarter.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, sale_id, property_id, sale_date, price]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: sale_id
        data_type: varchar
        description: The sale.
      - name: property_id
        data_type: varchar
        description: Its home.
      - name: segment
        data_type: varchar
        description: The segment, as in `price_indices`.
      - name: sale_date
        data_type: date
        description: Its date, on which it is valued.
      - name: price
        data_type: double
        description: What it fetched.
      - name: valued_from
        data_type: date
        description: The last day whose sales were used.
      - name: value
        data_type: double
        description: Its value.
      - name: value_low
        data_type: double
        description: The lower end of the 95% interval.
      - name: value_high
        data_type: double
        description: The upper end.
      - name: regression_value
        data_type: double
        description: Its value by least squares on the same features.
      - name: moved_price
        data_type: double
        description: The home's last price, moved with its segment's trend. Null if it had not sold.
      - name: error_sd
        data_type: double
        description: The standard deviation of ln(price / value), as it was forecast.
