models:
  - name: comparable_adjustments
    description: >-
      One row per row of `comparable_sales` and adjustment: time, place, and each feature that makes a difference. A
      sale's amounts add up to its adjusted price less its price.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, property_id, rank, step]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: property_id
        data_type: varchar
        description: The valued home.
      - name: rank
        data_type: bigint
        description: The comparable, as in `comparable_sales`.
      - name: step
        data_type: bigint
        description: The adjustment's place in the list, from 1.
      - name: part
        data_type: varchar
        description: >-
          `time`: the change in prices in the sale's segment since its date. `place`: the difference in location, and
          between the two segments. Then each feature.
      - name: feature_value
        data_type: varchar
        description: The sold home's value of the feature. The valued home's is in `value_parts`.
      - name: amount
        data_type: double
        description: What the adjustment adds to the sale's price, in money.
      - name: factor
        data_type: double
        description: What it multiplies that price by.
