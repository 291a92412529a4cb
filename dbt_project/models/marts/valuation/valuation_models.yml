models:
  - name: valuation_models
    description: >-
      Each valuation's fitted model, in pieces, for `pyhousing value` and Python's `value` to read. It holds the sales'
      ids, prices and features.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, piece]}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: format_version
        data_type: bigint
        description: The version of the model's format.
      - name: piece
        data_type: bigint
        description: The piece's place, from 0.
      - name: content
        data_type: blob
        description: Its bytes.
