models:
  - name: int_segments
    description: One row per index and combination of `by` values that occurs among the sales.
  - name: int_index_pairs
    description: One row per repeat-sales index and pair, with its periods and why it is left out, if it is.
    config: &indices
      enabled: >-
        {{ (true if var('indices', none) or var('pyhousing', {}).get('indices') else false) | as_bool }}
  - name: int_sales_values
    description: One row per aggregated index, segment and year, with the value and number of its sales.
    config: *indices
  - name: int_index_estimates
    description: One row per index, segment and period, as today's sales give it.
    config: &series
      enabled: >-
        {{ (true if (var('indices', none) or var('pyhousing', {}).get('indices')
        or var('valuations', none) or var('pyhousing', {}).get('valuations')) else false) | as_bool }}
  - name: int_market_sales
    description: One row per index, segment and period that has sales, with their number and prices.
    config: *series

unit_tests:
  - name: an_index_filters_pairs_after_pairing
    model: int_index_pairs
    overrides:
      macros:
        pyhousing.fit_plan:
          time_dummies: []
          simple_indices: []
          pair_indices:
            - name: it's
              method: bmn
              by: []
              price: price
              months: 3
              min_holding_days: 180
              min_annual_return: null
              max_annual_return: 0.5
    given:
      - input: ref('pyhousing', 'int_sales')
        format: sql
        rows: from (values (1, 100.0), (2, 100), (3, 100), (4, 200), (5, 200)) as t (_position, price)
      - input: ref('pyhousing', 'int_segments')
        format: sql
        rows: select 'it''s' as fit_name, 0 as segment_number, 'all' as segment
      - input: ref('pyhousing', 'int_pairs')
        format: sql
        rows: |
          from (values
            (1, 2, date '2020-01-01', date '2020-03-31'),
            (2, 3, date '2020-03-31', date '2020-04-01'),
            (3, 4, date '2020-04-01', date '2021-04-01'),
            (4, 5, date '2021-04-01', date '2021-09-28')
          ) as t (first_position, second_position, first_sale_date, second_sale_date)
    expect:
      rows:
        - {second_position: 2, first_period: 8080, second_period: 8080, left_out: same_period}
        - {second_position: 3, first_period: 8080, second_period: 8081, left_out: short_holding}
        - {second_position: 4, first_period: 8081, second_period: 8085, left_out: extreme_return}
        - {second_position: 5, first_period: 8085, second_period: 8086, left_out: null}
