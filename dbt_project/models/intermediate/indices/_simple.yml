models:
  - name: int_median_cells
    description: One row per median index, segment, stratum and period, with its median and the prices around it.
    config: &simple
      enabled: >-
        {{ (true if [var('indices', none), var('pyhousing', {}).get('indices')] | select('mapping')
        | map('items') | map('list') | sum(start=[]) | rejectattr('1.method', 'in', [
        'bmn', 'case_shiller', 'arithmetic', 'goetzmann', 'strs', 'hrs', 'hedonic', 'hedonic_rolling', 'hedonic_imputation'
        ]) | list else false) | as_bool }}
  - name: int_spar_cells
    description: One row per SPAR index, segment, month and kind of ratio, with the sums that the index needs.
    config: *simple
  - name: int_appraisal_changes
    description: One row per SPAR index, segment, round and two months, with how appraisals changed between resales.
    config: *simple
