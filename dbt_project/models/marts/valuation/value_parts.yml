models:
  - name: value_parts
    description: One row per valued home and part of its value. A home's amounts add up to its value.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, property_id, step]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: property_id
        data_type: varchar
        description: The home.
      - name: step
        data_type: bigint
        description: The part's place in the list, from 1.
      - name: part
        data_type: varchar
        description: >-
          `market`: a typical home on that day. `place`: the segment's level and trend, and nearby sales. `history`:
          what the home's last sale adds. Then each feature, against the typical home.
      - name: feature_value
        data_type: varchar
        description: The home's value of the feature. Null for the first three parts, and for a missing number.
      - name: amount
        data_type: double
        description: What the part adds, in money.
      - name: factor
        data_type: double
        description: What it multiplies the value by. Null for `market`.
