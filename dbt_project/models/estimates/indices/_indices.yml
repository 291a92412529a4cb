models:
  - name: index_fits
    description: One row per repeat-sales index and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if var('indices', none) or var('pyhousing', {}).get('indices') else false) | as_bool }}
  - name: time_dummy_fits
    description: One row per time-dummy index and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if 'hedonic' in [var('indices', none), var('pyhousing', {}).get('indices')] | string else false) | as_bool }}
  - name: simple_index_fits
    description: One row per median or SPAR index and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if 'median' in [var('indices', none), var('pyhousing', {}).get('indices')] | string
        or 'spar' in [var('indices', none), var('pyhousing', {}).get('indices')] | string else false) | as_bool }}
