models:
  - name: int_spatial_levels
    description: One row per spatial fit, coded column and level.
    config: &spatial
      enabled: >-
        {{ (true if var('spatial', none) or var('pyhousing', {}).get('spatial') else false) | as_bool }}
  - name: int_spatial_values
    description: One row per spatial fit and sale, as numbers and codes.
    config: *spatial
  - name: int_spatial_rows
    description: The same, with each complete sale's place in metres and number, and for repeat sales the one before.
    config: *spatial
  - name: int_neighbor_sets
    description: One row per fit with neighbours, with the search that it shares.
    config: *spatial
  - name: int_neighbor_points
    description: One row per search and sale, with the pool of sales that it searches.
    config: *spatial
  - name: int_neighbor_pools
    description: One row per search, pool and sale that can be a neighbour there.
    config: *spatial
  - name: int_neighbor_searches
    description: One row per search and sale, with a radius that holds its neighbours.
    config: *spatial
  - name: int_neighbors
    description: One row per search, sale and neighbour, with all that tie for the last place.
    config: *spatial

unit_tests:
  - name: ties_go_to_the_first_batch_and_a_stray_point_still_gets_its_nearest
    model: int_neighbors
    overrides:
      macros:
        pyhousing.fit_plan: {coordinates: {in_degrees: false}}
    given:
      - input: ref('pyhousing', 'int_neighbor_sets')
        format: sql
        rows: select 'a' as fit_name, 'a' as neighbor_set, 1 as set_number, 1 as k
      - input: ref('pyhousing', 'int_neighbor_pools')
        format: sql
        rows: |
          select *, 1 as set_number, 4 as pool, 0::double as v, 0::double as w, point as home, point as arrival
          from (values (0, 0, 1, 0::double), (1, 1, 0, 1), (2, 2, 0, 2), (3, 3, 0, 1000002)) as t (point, lot, batch, u)
      - input: ref('pyhousing', 'int_neighbor_searches')
        format: sql
        rows: |
          select *, 1 as set_number, 4 as pool, 0::double as v, 0::double as w, point as home, 4 as n_before,
            point as lot, radius * radius as reach, radius as cell_size
          from (values (0, 0::double, 2::double), (1, 1, 2), (2, 2, 2), (3, 1000002, 1048576)) as t (point, u, radius)
    expect:
      rows:
        - {point: 0, neighbor: 1, distance: 1}
        - {point: 1, neighbor: 2, distance: 1}
        - {point: 2, neighbor: 1, distance: 1}
        - {point: 3, neighbor: 2, distance: 1000000}
