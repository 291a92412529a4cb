models:
  - name: index_revisions
    description: >-
      One row per release and figure that it revised. A period's first publication is no revision.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [release, fit_name, segment, period_start]}
    columns:
      - name: release
        data_type: bigint
        description: The release's number, from 1.
      - name: previous_release
        data_type: bigint
        description: The index's release before it.
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: segment
        data_type: varchar
        description: The segment, as in `price_indices`.
      - name: period_start
        data_type: date
        description: The period's first day.
      - name: previous_value
        data_type: double
        description: The index in the previous release.
      - name: index_value
        data_type: double
        description: The index in this one. Null if it was withdrawn.
      - name: revision
        data_type: double
        description: The change between the two, as a fraction.
      - name: period_return_revision
        data_type: double
        description: The period's return now, less what it was.
      - name: annual_return_revision
        data_type: double
        description: The annual return now, less what it was.
      - name: was_provisional
        data_type: boolean
        description: Whether the previous figure was provisional.
