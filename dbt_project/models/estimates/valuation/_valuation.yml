models:
  - name: valuation_fits
    description: One row per valuation and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if var('valuations', none) or var('pyhousing', {}).get('valuations') else false) | as_bool }}
