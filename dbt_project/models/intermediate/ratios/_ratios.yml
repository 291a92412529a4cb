models:
  - name: int_roll_relations
    description: One row per ratio study whose values are a relation.
    config: &with_ratio_studies
      enabled: >-
        {{ (true if var('ratio_studies', none) or var('pyhousing', {}).get('ratio_studies') else false) | as_bool }}
  - name: int_roll_values
    description: One row per ratio study and home in its table of values, and per message about that table.
    config: *with_ratio_studies
  - name: int_ratio_moves
    description: One row per ratio study and row of its index, with the factor that moves a price to `as_of`.
    config: *with_ratio_studies
  - name: int_ratio_sales
    description: One row per ratio study and sale, with its value, its groups and what makes homes alike.
    config: *with_ratio_studies
