models:
  - name: release_checks
    description: >-
      One row per release, index and check against the release before. A check that failed here was accepted.
      An index's first release has none.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [release, fit_name, check_name]}
    columns:
      - name: release
        data_type: bigint
        description: The release's number, from 1.
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: check_name
        data_type: varchar
        description: '`last_period`, `old_sales`, `segments`, `weights`, `old_figures`, `new_sales` or `new_figures`.'
      - name: passed
        data_type: boolean
        description: Whether it passed. Null where it had nothing to compare.
      - name: detail
        data_type: varchar
        description: What it found, where and by how much.
