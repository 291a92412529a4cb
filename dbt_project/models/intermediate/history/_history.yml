models:
  - name: int_last_releases
    description: One row per index, segment and period of each index's latest release.
    config: &history
      enabled: >-
        {{ (true if (var('index_history', none) or var('pyhousing', {}).get('index_history'))
        and (var('indices', none) or var('pyhousing', {}).get('indices')
        or var('valuations', none) or var('pyhousing', {}).get('valuations')) else false) | as_bool }}
  - name: int_index_links
    description: One row per segment and period of each index with a revision window, with its splicing factor.
    config: *history
  - name: int_spliced_indices
    description: One row per index, segment and period, with the frozen figures kept and the others spliced on.
    config: *history
  - name: int_releases
    description: One row per release and index. Building it adds a release, if any figure changed.
    config: *history
  - name: int_vintages
    description: One row per release, index, segment and period.
    config: *history
