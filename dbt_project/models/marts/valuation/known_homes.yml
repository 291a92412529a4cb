models:
  - name: known_homes
    description: One row per valuation and home that has sold or was listed with an id. A what-if starts from it.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, property_id]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: property_id
        data_type: varchar
        description: The home.
      - name: features
        data_type: varchar
        description: The columns that the valuation reads, as a JSON object. They are the list's, or else the last sale's.
