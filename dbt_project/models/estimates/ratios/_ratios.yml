models:
  - name: ratio_fits
    description: One row per ratio study and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if var('ratio_studies', none) or var('pyhousing', {}).get('ratio_studies') else false) | as_bool }}
