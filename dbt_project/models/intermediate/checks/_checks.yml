models:
  - name: int_checked_indices
    description: One row per index, segment and period with a value, in logs, with the widths of its intervals.
    config: &fits_on_sales
      enabled: >-
        {{ (true if var('indices', none) or var('pyhousing', {}).get('indices')
        or var('hedonic', none) or var('pyhousing', {}).get('hedonic')
        or var('valuations', none) or var('pyhousing', {}).get('valuations')
        or var('spatial', none) or var('pyhousing', {}).get('spatial')
        or var('submarkets', none) or var('pyhousing', {}).get('submarkets') else false) | as_bool }}
  - name: int_checks
    description: One row per fit and check, with the warning that the fit's failed checks add up to.
    config: *fits_on_sales
