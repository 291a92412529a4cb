models:
  - name: int_last_releases
    description: One row per index, segment and period of each index's last standing release, and of those that it rests on.
    config: &history
      enabled: >-
        {{ (true if (var('index_history', none) or var('pyhousing', {}).get('index_history'))
        and (var('indices', none) or var('pyhousing', {}).get('indices')
        or var('valuations', none) or var('pyhousing', {}).get('valuations')) else false) | as_bool }}
  - name: int_standing_figures
    description: One row per index, segment and period, with the figures that the coming release is spliced onto.
    config: *history
  - name: int_delivered_sales
    description: One row per month, with its sales before cleaning.
    config: *history
  - name: int_index_sales
    description: One row per index, segment and period that has sales, with their number, mean log price and fingerprints.
    config: *history
  - name: int_sale_changes
    description: One row per index, segment and period whose sales differ from the last release's.
    config: *history
  - name: int_release_checks
    description: One row per index and check of the coming release. Building it stops the run if one fails.
    config: *history
  - name: int_index_links
    description: One row per segment and period of each index with a revision window, with its splicing factor.
    config: *history
  - name: int_spliced_indices
    description: One row per index, segment and period, with the frozen figures kept and the others spliced on.
    config: *history
  - name: int_release_rows
    description: One row per index, segment and period of the coming release, as it is stored.
    config: *history
  - name: int_releases
    description: One row per release and index. Building it adds a release, if any figure changed.
    config: *history
  - name: int_vintages
    description: One row per release, index, segment and period.
    config: *history
  - name: int_rebasings
    description: One row per release and segment whose base has ever changed, with the factor to its latest base.
    config: *history
  - name: int_rebased_vintages
    description: The vintages, with that factor.
    config: *history
  - name: int_past_revisions
    description: One row per index, level and age of a figure.
    config: *history
