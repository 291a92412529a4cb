models:
  - name: int_audit_plan
    description: One row with the columns and codes that the audit goes by, as JSON.
  - name: int_price_gaps
    description: One row per input row with a date and a price, duplicates aside, with its gap from its local level.
  - name: int_flags
    description: One row per flagged row and flag, with whether `cleaning.exclude` drops the row.
