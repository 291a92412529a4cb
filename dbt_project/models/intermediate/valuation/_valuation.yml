models:
  - name: int_home_relations
    description: One row per valuation whose homes are a relation.
    config: &with_valuations
      enabled: >-
        {{ (true if var('valuations', none) or var('pyhousing', {}).get('valuations') else false) | as_bool }}
  - name: int_listed_homes
    description: One row per row of a list of homes, and per message about a list.
    config: *with_valuations
  - name: int_valuation_plan
    description: One row, the plan with each valuation's rounds.
    config: *with_valuations
  - name: int_valuation_rounds
    description: One row per valuation and day up to which it is fitted.
    config: *with_valuations
  - name: int_past_drops
    description: One row per cutoff and row that cleaning dropped as it stood then.
    config: *with_valuations
  - name: int_valuation_sales
    description: One row per valuation and sale, with the rounds that keep it.
    config: *with_valuations
  - name: int_sold_homes
    description: One row per valuation and home that has sold.
    config: *with_valuations
  - name: int_valuation_homes
    description: One row per valuation and home to value.
    config: *with_valuations
  - name: int_valuation_models
    description: One row per valuation and piece of its stored model.
    config: *with_valuations
  - name: int_valued_homes
    description: One row per valuation and home, with its results, and one per valuation with a message about them.
    config: *with_valuations

unit_tests:
  - name: cleaning_at_a_cutoff_reads_no_later_sale
    description: >-
      The later sales would make the first three stray dates, the first a duplicate and the third no singleton.
    model: int_past_drops
    overrides:
      macros:
        pyhousing.plan:
          cleaning:
            duplicates: {keys: [sale_id], is_unidentified: sale_id is null}
            whole_row: [price]
            flags: [stray_date]
            exclude: [stray_date]
            singletons: [district]
        pyhousing.valuation_plan:
          past_cleanings:
            - cutoff: "2010-01-03"
              is_replayed: true
              audit: {peers: [], same_sale: [], links: [], non_market: [], not_a_home: [], nominal_share: 0.01}
    given:
      - input: ref('pyhousing', 'stg_sales')
        format: sql
        rows: |
          select n as _position, (n % 399)::varchar as sale_id, null::varchar as property_id, 1000.0 - n as price,
            if(n <= 3, date '2009-12-31', date '2020-01-01') + n::integer as sale_date, if(n <= 2, 'a', 'b') as district,
            null::varchar as _unreadable, null::varchar as _raw_value
          from range(1, 401) as t (n)
      - input: ref('pyhousing', 'int_dropped')
        format: sql
        rows: select 1 as _position
    expect:
      rows:
        - {_position: 3}
