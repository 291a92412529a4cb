models:
  - name: input_relation
    description: The model or source that `sales.relation` names. Python models cannot read an ephemeral one.
  - name: input_files
    description: One row per input file or relation, with its format, encoding, separator and header.
  - name: input_rows
    description: One row per row below a header, before its text is converted. For Parquet, usually just their query.
  - name: input_columns
    description: One row with each column's type, the meaning of each written date, and the rows' count and checksum.
  - name: stg_stored_sales
    description: Under `pyhousing run`, the rows of `stg_sales` if they are too costly to convert each time.
  - name: stg_sales
    description: One row per data row of the input, typed, with canonical and derived columns.
