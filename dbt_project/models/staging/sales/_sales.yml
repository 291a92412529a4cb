models:
  - name: input_relation
    description: The model or source that `sales.relation` names. Python models cannot read an ephemeral one.
  - name: input_files
    description: One row per input file or relation, with its format, encoding, separator and header.
  - name: input_rows
    description: One row per row below a header, before its text is converted. For Parquet, usually just their query.
  - name: input_dates
    description: One row per date column, file and distinct text, with the date it means.
  - name: input_cpi
    description: One row per month that the price index covers, with the factor that gives real prices.
  - name: stg_sales
    description: One row per data row of the input, typed, with canonical and derived columns.
