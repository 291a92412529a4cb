models:
  - name: spatial_fits
    description: One row per spatial or school-quality model, k and chunk of its nested results.
    config:
      enabled: >-
        {{ (true if var('spatial', none) or var('pyhousing', {}).get('spatial') else false) | as_bool }}
