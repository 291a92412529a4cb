sales:
  path: singapore_hdb_*.csv
  columns: {sale_date: month, price: resale_price}
  derive:
    age: sale_year + month(sale_date) / 12 - lease_commence_date
    storey: (storey_range[:2]::int + storey_range[-2:]::int) / 2

cleaning:
  # Dates give only the month, so identical rows are different flats.
  duplicates: false

indices:
  fisher:
    method: hedonic_imputation
    <<: &model
      period: quarter
      regressors: [ln(floor_area_sqm), age, age * age, ln(storey)]
      categorical: [flat_type]
      group: street_name
      errors: robust
      by: [town]
      aggregate: true
      base_year: 2013
  rolling: {method: hedonic_rolling, <<: *model}
