models:
  - name: index_revisions
    description: >-
      One row per release and figure that it revised. A period's first publication is no revision, and nor is a
      new base.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [release, fit_name, segment, period_start]}
    columns:
      - name: release
        data_type: bigint
        description: The release's number, from 1.
      - name: previous_release
        data_type: bigint
        description: The index's release before it, of those that had not been withdrawn by then.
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
        description: The index in the previous release, on this one's base.
      - name: index_value
        data_type: double
        description: The index in this one. Null if it no longer has a value.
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
      - name: cause
        data_type: varchar
        description: >-
          What lies behind it, joined with commas: a `withdrawal`, a `reopening`, the `method`, `changed or removed sales`,
          `late sales`, or `new sales` in later periods. `other data` if none is known, as for a new stock or CPI.
      - name: n_late_sales
        data_type: bigint
        description: How many more sales its own segment and period have. Null if the rules that choose them changed.
      - name: n_changed_sales
        data_type: bigint
        description: How many of the sales there were changed or removed.
      - name: is_withdrawn
        data_type: boolean
        description: Whether the release has been withdrawn.
