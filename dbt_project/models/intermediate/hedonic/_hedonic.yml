models:
  - name: int_hedonic_levels
    description: One row per regression, segment, coded column and level.
    config: &hedonic
      enabled: >-
        {{ (true if var('hedonic', none) or var('pyhousing', {}).get('hedonic')
        or [var('indices', none), var('pyhousing', {}).get('indices')] | select('mapping')
        | map('items') | map('list') | sum(start=[]) | rejectattr('1.method', 'in', [
        'bmn', 'case_shiller', 'arithmetic', 'goetzmann', 'strs', 'hrs', 'median', 'spar'
        ]) | list else false) | as_bool }}
  - name: int_hedonic_singletons
    description: One row per regression and sale that is alone in a level of some effect.
    config: *hedonic
  - name: int_hedonic_means
    description: One row per regression, segment and group, with its means and size. Incomplete sales have no group.
    config: *hedonic
  - name: int_hedonic_demeaned
    description: One row per regression and sale that it uses, less its group's means.
    config: *hedonic

unit_tests:
  - name: dropping_a_singleton_can_make_another
    description: Sale 1 is alone in its month, which leaves 2 alone in its group, and then 3 in its month.
    model: int_hedonic_singletons
    overrides:
      macros:
        pyhousing.fit_plan:
          regressions:
            - {name: fe, outcome: 1, effects: [0, 1], coded: [{sql: block, type: bigint}, {sql: month, type: bigint}]}
    given:
      - input: ref('pyhousing', 'int_sales')
        format: sql
        rows: from (values (1, 0, 0), (2, 0, 1), (3, 1, 1), (4, 1, 2), (5, 1, 2)) as t (_position, block, month)
      - &segments {input: "ref('pyhousing', 'int_segments')", format: sql, rows: select 0 as segment_number}
      - input: ref('pyhousing', 'int_hedonic_levels')
        format: sql
        rows: |
          select *, code::varchar as label, 'fe' as fit_name, 0::bigint as segment_number from (values
            (0, 0, 2, 3::bigint), (0, 1, 3, 12), (1, 0, 1, 1), (1, 1, 2, 5), (1, 2, 2, 9)
          ) as t (key_number, code, n_sales, position_sum)
    expect:
      rows: [{_position: 1}, {_position: 2}, {_position: 3}]

  - name: means_cover_only_the_sales_that_are_used
    model: int_hedonic_means
    overrides: &one_regressor
      macros:
        pyhousing.fit_plan:
          regressions:
            - {name: fe, outcome: price, variables: [{sql: age}], effects: [0], coded: [{sql: block, type: varchar}]}
    given:
      - &sales
        input: ref('pyhousing', 'int_sales')
        format: sql
        rows: |
          from (values
            (1, 'a', 1.0::double, -2.0::double), (2, 'a', 2, 6), (3, 'a', 50, null), (4, 'b', 7, 7)
          ) as t (_position, block, price, age)
      - *segments
      - &levels
        input: ref('pyhousing', 'int_hedonic_levels')
        format: sql
        rows: |
          select *, 'fe' as fit_name, 0 as segment_number, 0 as key_number
          from (values ('a', 0), ('b', 1)) as t (label, code)
      - &singletons
        input: ref('pyhousing', 'int_hedonic_singletons')
        format: sql
        rows: select 'fe' as fit_name, 0 as segment_number, 4 as _position
    expect:
      rows:
        - {within_code: 0, y: 1.5, x_0: 2, size: 2}
        - {within_code: null, y: 50, x_0: null, size: 1}

  - name: demeaning_keeps_the_raw_outcome
    model: int_hedonic_demeaned
    overrides: *one_regressor
    given:
      - *sales
      - *segments
      - *levels
      - *singletons
      - input: ref('pyhousing', 'int_hedonic_means')
        format: sql
        rows: select 'fe' as fit_name, 0 as segment_number, 0 as within_code, 'a' as label, 1.5 as y, 2 as x_0, 2 as size
    expect:
      rows:
        - {outcome: 1, y: -0.5, x_0: -4}
        - {outcome: 2, y: 0.5, x_0: 4}
