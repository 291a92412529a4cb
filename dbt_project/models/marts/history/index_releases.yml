models:
  - name: index_releases
    description: >-
      One row per release and index that changed in it. Empty without `index_history`.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [release, fit_name]}
    columns:
      - name: release
        data_type: bigint
        description: The release's number, from 1.
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: released_at
        data_type: timestamp
        description: When its run started, in UTC.
      - name: reason
        data_type: varchar
        description: >-
          `first`, or what changed since the index's last release: its `config`, else the `data`, else pyhousing's
          `version`.
      - name: last_period
        data_type: date
        description: The first day of the index's last period.
      - name: version
        data_type: varchar
        description: The version of pyhousing.
      - name: input_fingerprint
        data_type: varchar
        description: The checksum of the sales, as in `runs`.
      - name: config
        data_type: varchar
        description: The config, as YAML.
