models:
  - name: comparable_sales
    description: One row per valued home and each of its five comparables, which are near, recent sales of like homes.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, property_id, rank]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: property_id
        data_type: varchar
        description: The valued home.
      - name: rank
        data_type: bigint
        description: 1 for the best.
      - name: sale_id
        data_type: varchar
        description: The comparable sale.
      - name: sold_property_id
        data_type: varchar
        description: The home that it sold.
      - name: sale_date
        data_type: date
        description: Its date.
      - name: price
        data_type: double
        description: Its price.
      - name: adjusted_price
        data_type: double
        description: That price, adjusted for the differences in date, place and features.
      - name: distance
        data_type: double
        description: In metres, or in the unit of `x` and `y`. Null without coordinates.
      - name: gross_adjustment
        data_type: double
        description: The sum of the adjustments' sizes, whatever their signs, as a share of the price.
