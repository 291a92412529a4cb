# A model runs unless every index has the method of another. One that env_var() gives is not yet known.
models:
  - name: index_fits
    description: One row per repeat-sales index and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if [var('indices', none), var('pyhousing', {}).get('indices')] | select('mapping')
        | map('items') | map('list') | sum(start=[]) | rejectattr('1.method', 'in', [
        'hedonic', 'hedonic_rolling', 'hedonic_imputation', 'median', 'spar'
        ]) | list else false) | as_bool }}
  - name: time_dummy_fits
    description: One row per time-dummy index and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if [var('indices', none), var('pyhousing', {}).get('indices')] | select('mapping')
        | map('items') | map('list') | sum(start=[]) | rejectattr('1.method', 'in', [
        'bmn', 'case_shiller', 'arithmetic', 'goetzmann', 'strs', 'hrs', 'median', 'spar'
        ]) | list else false) | as_bool }}
  - name: simple_index_fits
    description: One row per median or SPAR index and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if [var('indices', none), var('pyhousing', {}).get('indices')] | select('mapping')
        | map('items') | map('list') | sum(start=[]) | rejectattr('1.method', 'in', [
        'bmn', 'case_shiller', 'arithmetic', 'goetzmann', 'strs', 'hrs', 'hedonic', 'hedonic_rolling', 'hedonic_imputation'
        ]) | list else false) | as_bool }}
