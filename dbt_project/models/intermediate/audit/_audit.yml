models:
  - name: int_audit_plan
    description: One row with the columns and codes that the audit goes by, as JSON.
  - name: int_audit_rows
    description: One row per input row with a date and a price, duplicates aside, with only what the audit needs.
  - name: int_price_gaps
    description: The same rows, stored, with the gap from its log price to its local level.
  - name: int_deal_flags
    description: One row per extra row of a sale, and per home in a bulk deal.
  - name: int_price_flags
    description: One row per sale with a nominal, placeholder or far-off price.
  - name: int_resale_flags
    description: One row per sale of a property that is another home when it next sells.
  - name: int_flags
    description: One row per flagged row and flag, with whether `cleaning.exclude` drops the row.
