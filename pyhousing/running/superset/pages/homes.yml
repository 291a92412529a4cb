title: Homes
note: >-
  Choose a home, or type its id, in the filter above. Low and High bound the price that it would fetch, 95 times in 100.
  An index values a home by moving its last price, so only a valuation has parts and comparables.

filters:
  - {title: Valued by, query: fits, column: fit_name, first_by: "section != 'valuations', n_obs desc, fit_name"}
  - {title: Home, query: home, column: property_id, first_by: "flag is not null, property_id"}

queries:
  fits: |
    select fit_name, section, n_obs from fits where fit_name in (select fit_name from property_values)
  home: |
    select fit_name, property_id, flag, property_id as "Home", segment as "Segment", value as "Value",
        value_low as "Low", value_high as "High", valued_period as "Valued for", last_price as "Last price",
        last_sale_date as "Last sold", $caution as "Caution"
    from (select *, false as is_provisional from property_values) as homes
  parts: |
    select fit_name, property_id, step, concat_ws(': ', part, feature_value) as "Part", amount as "Amount",
        factor - 1 as "Effect"
    from value_parts
  comparables: |
    select fit_name, property_id, rank, sold_property_id as "Home", sale_date as "Sold", price as "Price paid",
        adjusted_price as "Adjusted price", distance as "Distance"
    from comparable_sales
  all: |
    select fit_name, "Home", "Segment", "Value", "Low", "High", "Last price", "Last sold", "Caution"
    from ($home) as homes

rows:
  - - {title: This home, query: home, formats: {",.2~f": [Last price]}, height: 17}
  - - {title: What its value is made of, query: parts, order: [property_id, step], formats: {+.1%: [Effect]}, height: 46}
    - title: Its comparable sales
      query: comparables
      order: [property_id, rank]
      formats: {",.2~f": [Price paid]}
      height: 46
  - - {title: "The first 1,000 homes", query: all, order: [Home], formats: {",.2~f": [Last price]}}
