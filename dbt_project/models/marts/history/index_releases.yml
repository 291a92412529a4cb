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
          `first`, a `reopening`, or what changed since the index's last release: its `config`, else the `data`, else a
          `withdrawal`, else pyhousing's `version`.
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
      - name: is_accepted
        data_type: boolean
        description: Whether it was released although a check failed. `release_checks` says which.
      - name: reopened_from
        data_type: date
        description: The first period that it reopened, if any.
      - name: note
        data_type: varchar
        description: The `--reason` given with it.
      - name: is_withdrawn
        data_type: boolean
        description: Whether it has been withdrawn.
      - name: withdrawn_at
        data_type: timestamp
        description: When that was, in UTC.
      - name: withdrawal_reason
        data_type: varchar
        description: Why that was.
