models:
  - name: sales
    description: >-
      One row per kept sale. Your other columns follow, with their names in lower case, and so do derived
      columns and, where configured, `floor_area`, `unit_price`, `real_price`, `real_unit_price`, coordinates and each school level's columns.
    data_tests:
      - pyhousing.holds:
          name: sales_prices_are_positive
          arguments: {condition: price > 0}
    columns:
      - name: sale_id
        data_type: varchar
        description: >-
          Your id for the sale, or the row's position in the input. `input_notes` warns if ids repeat.
        data_tests: [not_null]
      - name: property_id
        data_type: varchar
        description: Your id for the home. Several parts are joined with `|`. Null where all parts are empty.
      - name: sale_date
        data_type: date
        description: The date of the sale. A month-only date is the month's first day.
        data_tests: [not_null]
      - name: price
        data_type: double
        description: The price paid, above zero.
        data_tests: [not_null]
      - name: sale_year
        data_type: bigint
        description: The year of the sale.
      - name: sale_quarter
        data_type: date
        description: The first day of the sale's quarter.
      - name: sale_month
        data_type: date
        description: The first day of the sale's month.
