models:
  - name: price_indices
    description: One row per index, segment and period, with no period left out, and 95% intervals.
    data_tests:
      - pyhousing.one_row_per:
          arguments: {columns: [fit_name, segment, period_start]}
      - pyhousing.holds:
          name: price_indices_lie_in_their_intervals
          arguments: {condition: index_value between conf_low and conf_high}
      - pyhousing.holds:
          name: price_indices_are_100_in_the_base_period
          arguments: {condition: period_start != base_period or abs(index_value - 100) < 1e-9}
          # A base period that is still open can be revised against the frozen ones before it.
          config:
            enabled: >-
              {{ (not [var('indices', none), var('pyhousing', {}).get('indices')] | select('mapping')
              | map('items') | map('list') | sum(start=[]) | map(attribute='1.revision_window')
              | select('defined') | reject('none') | list) | as_bool }}
      - pyhousing.holds:
          name: price_indices_flag_every_null
          arguments: {condition: index_value is not null or flag is not null}
    columns:
      - name: fit_name
        data_type: varchar
        description: The fit's key in the config.
        data_tests: [not_null]
      - name: segment
        data_type: varchar
        description: '`all`, or the `by` values joined with ` / `. An aggregate has `all` for those it adds up.'
        data_tests: [not_null]
      - name: period_start
        data_type: date
        description: The period's first day.
        data_tests: [not_null]
      - name: index_value
        data_type: double
        description: >-
          100 in the base period. Null where the data cannot give it. For a Bayesian index, the posterior
          median.
      - name: conf_low
        data_type: double
        description: The lower end of the interval.
      - name: conf_high
        data_type: double
        description: The upper end of the interval.
      - name: n_pairs
        data_type: bigint
        description: The segment's pairs with a sale in this period. Only for a repeat-sales index.
      - name: n_sales
        data_type: bigint
        description: The segment's sales in this period. Only where `n_pairs` is null.
      - name: flag
        data_type: varchar
        description: >-
          Why the value is null or needs care, or null. `no_data`: nothing sold. `not_linked`: no chain of
          sales reaches the base period. `too_thin`: the segment or period cannot be fitted. `no_interval`: no data is
          left over to measure noise. `thin`: this period or the base has under 3 observations, the base
          year lacks over a quarter of its periods, or a trend
          model has under 10 pairs, or next to no sales around this period or the base.
          `aliased`: it cannot be told from
          a regressor that moves with time. `borrowed`: the segment has no pairs, so the index comes from the trends it
          shares. `not_converged`: see `fits`. `few_clusters`, `few_sales`: the interval is too narrow, as
          in `coefficients`. `imputed`: in some link to the base, over a third of an aggregate, or of a median's
          strata, has no change or weight of its own. `reappraised`: a new round of appraisals lies between it and the base.
          `unmatched`: some link compares under a third of the homes sold. `drifted`: splicing has moved
          it outside the interval of the estimate. `provisional`: see `is_provisional`.
      - name: period
        data_type: varchar
        description: '`month`, `quarter` or `year`.'
        data_tests:
          - accepted_values:
              arguments: {values: [month, quarter, year]}
      - name: base_period
        data_type: date
        description: The first day of the period in which this segment's index is 100.
      - name: level
        data_type: varchar
        description: >-
          `all` for the whole market, or the `by` columns that name the segment, joined with ` / `. Filter on it so
          as not to mix segments with their aggregates.
      - name: is_provisional
        data_type: boolean
        description: Whether the period is incomplete, or still filling through late registration.
      - name: is_final
        data_type: boolean
        description: Whether `revision_window` has frozen the figure.
      - name: seasonally_adjusted
        data_type: double
        description: The index without its seasonal pattern, where the config asks for it.
      - name: base_year
        data_type: bigint
        description: The year over which the index averages 100, where it has no `base_period`.
