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
    description: One row per valuation and sale.
    config: *with_valuations
  - name: int_valuation_homes
    description: One row per valuation and home.
    config: *with_valuations
  - name: int_valuation_items
    description: One row per valuation and sale or home.
    config: *with_valuations
  - name: int_valuation_points
    description: One row per round, space and item.
    config: *with_valuations
  - name: int_valuation_pools
    description: One row per round and cell.
    config: *with_valuations
  - name: int_valuation_cells
    description: One row per round and item, with its cell and its home's previous sale.
    config: *with_valuations
  - name: int_valued_homes
    description: One row per valuation and home, with its results.
    config: *with_valuations
