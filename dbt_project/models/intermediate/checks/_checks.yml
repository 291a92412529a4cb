# Written by scripts/write_registry.py. Edit the analyses' declarations, not this file.
models:
  - name: int_checked_indices
    description: One row per index, segment and period with a value, in logs, with the widths of its intervals.
    config: &checked
      enabled: >-
        {{ (true if var('hedonic', none) or var('pyhousing', {}).get('hedonic')
        or var('spatial', none) or var('pyhousing', {}).get('spatial')
        or var('submarkets', none) or var('pyhousing', {}).get('submarkets')
        or var('indices', none) or var('pyhousing', {}).get('indices')
        or var('valuations', none) or var('pyhousing', {}).get('valuations') else false) | as_bool }}
  - name: int_checks
    description: One row per fit and check, with the warning that the fit's failed checks add up to.
    config: *checked
