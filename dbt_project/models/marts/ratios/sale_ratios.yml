models:
  - name: sale_ratios
    description: >-
      One row per ratio study and sale that has a ratio.
    columns:
      - name: fit_name
        data_type: varchar
        description: The study's key in the config.
      - name: sale_id
        data_type: varchar
        description: The sale, as in `sales`.
      - name: value
        data_type: double
        description: Its home's value.
      - name: price
        data_type: double
        description: The price paid.
      - name: moved_price
        data_type: double
        description: That price moved to `as_of`, or as it was paid if the study has none.
      - name: ratio
        data_type: double
        description: The value over `moved_price`.
      - name: value_decile
        data_type: bigint
        description: Its decile of value, from 1 (the cheapest) to 10.
      - name: is_trimmed
        data_type: boolean
        description: Whether `trim` left it out of the whole study. Each group is trimmed on its own.
