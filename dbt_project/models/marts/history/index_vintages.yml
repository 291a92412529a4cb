models:
  - name: index_vintages
    description: >-
      One row per release, index, segment and period: the figures as they were published then.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [release, fit_name, segment, period_start]}
    columns:
      - name: release
        data_type: bigint
        description: The release's number, from 1.
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
      - name: segment
        data_type: varchar
        description: The segment, as in `price_indices`.
      - name: period_start
        data_type: date
        description: The period's first day.
      - name: index_value
        data_type: double
        description: The index.
      - name: conf_low
        data_type: double
        description: The lower end of its 95% interval.
      - name: conf_high
        data_type: double
        description: The upper end of its 95% interval.
      - name: period_return
        data_type: double
        description: The change since the period before.
      - name: annual_return
        data_type: double
        description: The change since a year before.
      - name: flag
        data_type: varchar
        description: As in `price_indices`.
      - name: is_provisional
        data_type: boolean
        description: As in `price_indices`.
      - name: is_final
        data_type: boolean
        description: As in `price_indices`.
      - name: base_period
        data_type: date
        description: As in `price_indices`, at that release.
      - name: base_year
        data_type: bigint
        description: As in `price_indices`, at that release.
      - name: rebased_value
        data_type: double
        description: The index on the base of its latest release. Compare releases on this.
      - name: is_withdrawn
        data_type: boolean
        description: Whether the release has been withdrawn. No later one builds on it.
