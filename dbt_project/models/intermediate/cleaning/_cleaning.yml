models:
  - name: int_screened_out
    description: One row per sale that is unreadable, incomplete, repeated, out of bounds or filtered out.
  - name: int_dropped
    description: One row per dropped sale, whatever the rule.
  - name: int_kept_sales
    description: One row per kept sale, with `_position`, its unique place in the input.

unit_tests:
  - name: the_first_rule_that_applies_is_the_reason
    model: int_screened_out
    overrides:
      macros:
        pyhousing.plan:
          cleaning:
            required: [{name: floor, sql: floor}]
            duplicates:
              keys: [property_id, sale_date, price]
              is_unidentified: property_id is null
            whole_row: [sale_id, floor]
            bounds: [{name: price, sql: price, min: null, max: "1000"}]
            filters: [{name: upstairs, sql: (floor > 0)}]
    given:
      - input: ref('pyhousing', 'stg_sales')
        format: sql
        rows: |
          select *, date '2020-01-01' as sale_date from (values
            (1, 'a', 'p', null, null, 'price', 'ask'),
            (2, 'b', 'p', 100, null, null, null),
            (3, 'd', 'p', 100, 1, null, null),
            (4, 'c', 'p', 100, 1, null, null),
            (5, 'e', null, 100, 1, null, null),
            (6, 'f', null, 100, 1, null, null),
            (7, 'g', 'q', 0, 0, null, null),
            (8, 'h', 'r', 1001, 0, null, null),
            (9, 'i', 's', 1000, 0, null, null)
          ) as t (_position, sale_id, property_id, price, floor, _unreadable, _raw_value)
    expect:
      rows:
        - {_position: 1, reason: unreadable, rule: price, raw_value: ask}
        - {_position: 2, reason: missing, rule: floor, raw_value: null}
        - {_position: 3, reason: duplicate, rule: duplicates, raw_value: repeats sale c}
        - {_position: 7, reason: out_of_bounds, rule: price > 0, raw_value: "0"}
        - {_position: 8, reason: out_of_bounds, rule: price, raw_value: "1001"}
        - {_position: 9, reason: filtered, rule: upstairs, raw_value: null}

  - name: the_mad_rule_repeats_and_spares_identical_flats
    description: >-
      In a, dropping 500 narrows the MAD so that 111 goes in the second round. In b the MAD is zero.
      In c, losing the outlier leaves too few sales.
    model: int_dropped
    overrides:
      macros:
        pyhousing.plan:
          cleaning:
            outliers:
              location: [place]
              variables: [{name: price, sql: "price::double"}]
              min_group_size: 5
              mads: 3
    given:
      - input: ref('pyhousing', 'stg_sales')
        format: sql
        rows: |
          select start + generate_subscripts(prices, 1) as _position, place, 2020 as sale_year,
            unnest(prices) as price
          from (values
            (10, 'a', [100, 101, 102, 103, 104, 111, 500]),
            (20, 'b', [100, 100, 100, 100, 900]),
            (30, 'c', [100, 101, 102, 103, 900])
          ) as t (start, place, prices)
      - input: ref('pyhousing', 'int_screened_out')
        format: sql
        rows: select 0 as _position, '' as reason, '' as rule, '' as raw_value where false
      - input: ref('pyhousing', 'int_flags')
        format: sql
        rows: select 10 as _position, '' as flag, '' as detail, true as is_excluded, true as is_reason where false
    expect:
      rows:
        - {_position: 16, reason: outlier}
        - {_position: 17, reason: outlier}
        - {_position: 31, reason: small_group}
        - {_position: 32, reason: small_group}
        - {_position: 33, reason: small_group}
        - {_position: 34, reason: small_group}
        - {_position: 35, reason: outlier}

  - name: singletons_are_counted_after_the_other_rules
    model: int_dropped
    overrides:
      macros:
        pyhousing.plan: {cleaning: {exclude: [bulk_deal], singletons: [place]}}
    given:
      - input: ref('pyhousing', 'stg_sales')
        format: sql
        rows: from (values (1, 'a'), (2, 'a'), (3, 'b'), (4, 'b'), (5, 'c'), (6, 'c')) as t (_position, place)
      - input: ref('pyhousing', 'int_screened_out')
        format: sql
        rows: select 1 as _position, 'missing' as reason, 'price' as rule, '' as raw_value
      - input: ref('pyhousing', 'int_flags')
        format: sql
        rows: select 5 as _position, 'bulk_deal' as flag, '' as detail, true as is_excluded, true as is_reason
    expect:
      rows:
        - {_position: 1, reason: missing}
        - {_position: 2, reason: singleton}
        - {_position: 5, reason: bulk_deal}
        - {_position: 6, reason: singleton}
