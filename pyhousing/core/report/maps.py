"""Regions in the shape of the place, drawn from where the sales are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from pyhousing.core.names import MISSING, find_name
from pyhousing.core.report.panels import Shapes
from pyhousing.core.report.source import Source, remembered
from pyhousing.core.sqltext import quote
from pyhousing.numerics.arrays import Floats, Ints

NOTE = "Borders are inferred from where the sales are, and north is up."
_MOST_SALES = 200_000
# The map is this wide, in whole numbers that keep the page small.
_WIDTH = 2_000
_FEWEST_CELLS, _MOST_CELLS = 56, 140
_FEWEST_SEEDS = 8
# Neighbours share a place's label far more often than by chance, and a home type's hardly.
_LEAST_AGREEMENT = 0.4


@dataclass(frozen=True)
class _Seeds:
    """A point for each square of a grid that has sales, with their commonest label."""

    points: Floats
    codes: Ints
    labels: list[str]
    cell: float
    neighbours: Ints

    def are_places(self) -> bool:
        """Whether the labels have about a point each, or nearest neighbours agree on them, by Cohen's kappa."""
        if len(self.labels) >= max(_FEWEST_SEEDS, len(self.codes) / 3):
            return True
        chance = np.square(np.bincount(self.codes) / len(self.codes)).sum()
        return bool(
            np.mean(self.codes == self.codes[self.neighbours]) > chance + _LEAST_AGREEMENT * (1 - chance)
        )


def regions(source: Source, label: str, rows: str, *parameters: object) -> Shapes | None:
    """Return a region for each value of the SQL `label`, where `rows` joins something to `sales`."""
    seeds = _seeds(source, label, rows, *parameters)
    return _shapes(seeds) if seeds else None


def places(source: Source, fit_name: str) -> tuple[str, Shapes] | None:
    """Return the finest of a fit's `by` columns whose values are places, and their regions."""
    query = """
        select by_column from index_segments where fit_name = ?
        group by 1 order by count(distinct by_value) desc, 1
    """
    return places_among(source, source.column(query, fit_name))


def places_among(source: Source, columns: Sequence[str]) -> tuple[str, Shapes] | None:
    """Return the first of these columns of the sales whose values are places, and their regions."""
    for written in columns:
        if (label := label_of(source, written)) and (shapes := _places(source, label)):
            return written, shapes
    return None


def segments_by_place(fit_name: str, column: str) -> tuple[str, str, str, str]:
    """Return SQL, with its parameters, that splits each segment into its `place` and the rest, its `kind`."""
    query = """
        select segment, any_value(by_value) filter (by_column = ?) as place,
            coalesce(string_agg(by_value, ' / ' order by by_column) filter (by_column != ?), 'all') as kind
        from index_segments where fit_name = ? group by segment
    """
    return query, column, column, fit_name


def label_of(source: Source, written: str) -> str | None:
    """Return SQL for a sale's `by_value`, if the `by` column is one of `sales`."""
    column = find_name(written, source.sale_columns)
    return f"coalesce(sales.{quote(column)}::varchar, '{MISSING}')" if column else None


def square_of(source: Source, n_along: int) -> str | None:
    """Return SQL for a sale's square in a grid over the sales, such as `C4`, counted from the north-west."""
    if not (axes := _axes(source)):
        return None
    cells = []
    for axis in (f"try_cast(sales.{name} as double)" for name in axes):
        (ends,) = source.column(
            f"select quantile_disc({axis}, [0.005, 0.995]) from sales where isfinite({axis})"
        )
        if not ends or ends[0] == ends[1]:
            return None
        place = f"floor(({axis} - ({ends[0]})) / {ends[1] - ends[0]} * {n_along})"
        cells.append(f"if(isfinite({axis}), least(greatest({place}, 0), {n_along - 1}), null)::integer")
    return f"chr(ascii('A') + {cells[0]}) || ({n_along} - {cells[1]})"


def _axes(source: Source) -> tuple[str, str] | None:
    return next(
        (pair for pair in (("x", "y"), ("longitude", "latitude")) if {*pair} <= {*source.sale_columns}), None
    )


@remembered
def _places(source: Source, label: str) -> Shapes | None:
    seeds = _seeds(source, label, "sales")
    return _shapes(seeds) if seeds and seeds.are_places() else None


def _seeds(source: Source, label: str, rows: str, *parameters: object) -> _Seeds | None:
    if not (axes := _axes(source)):
        return None
    east, north = axes
    step = 1 + source.column("select count(*) from sales")[0] // _MOST_SALES
    found = source.rows(
        f"""
        with located as materialized (
            select try_cast(sales.{east} as double) as _e, try_cast(sales.{north} as double) as _n, {label} as _label
            from {rows} where hash(sales.sale_id) % {step} = 0 and isfinite(_e) and isfinite(_n)
        ),
        extent as (
            select quantile_disc(_e, [0.005, 0.995]) as _east, quantile_disc(_n, [0.005, 0.995]) as _north,
                {"cos(radians(_north[1] + _north[2]) / 2)" if east == "longitude" else "1"} as _squeeze,
                {_WIDTH} / nullif(greatest((_east[2] - _east[1]) * _squeeze, _north[2] - _north[1]), 0) as _scale,
                {_WIDTH} / least({_FEWEST_CELLS} + 3 * sqrt(count(distinct _label)), {_MOST_CELLS}) as _cell
            from located
        ),
        spots as (
            select (_e - _east[1]) * _squeeze * _scale as _x, (_n - _north[1]) * _scale as _y, _label, _cell
            from located, extent
            -- A few strays would shrink the map to a dot.
            where least(_x, _y) > -0.15 * {_WIDTH}
                and greatest((_e - _east[2]) * _squeeze, _n - _north[2]) * _scale < 0.15 * {_WIDTH}
        )
        select distinct on (_column, _row) round(avg(_x), 2), round(avg(_y), 2), _label::varchar, _cell
        from (select *, floor(_x / _cell) as _column, floor(_y / _cell) as _row from spots)
        group by _column, _row, _label, _cell order by _column, _row, count(*) desc, _label
        """,
        *parameters,
    )
    if len(found) < _FEWEST_SEEDS:
        return None
    # Points on a line or a lattice, as rounded coordinates are, give invalid Voronoi cells.
    points = np.array([row[:2] for row in found]) + np.random.default_rng(0).random((len(found), 2))
    labels, codes = np.unique([row[2] for row in found], return_inverse=True)
    dots = shapely.points(points)
    neighbours = shapely.STRtree(dots).query_nearest(dots, exclusive=True, all_matches=False)[1]
    return _Seeds(points, codes, labels.tolist(), found[0][3], neighbours)


def _shapes(seeds: _Seeds) -> Shapes:
    """Merge each label's Voronoi cells, and clip them to the land that has sales."""
    land = _land(seeds)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(seeds.points), extend_to=land, ordered=True)
    )
    shapes = {}
    for code, label in enumerate(seeds.labels):
        # A buffer of no width is a quick union.
        merged = shapely.buffer(shapely.multipolygons(cells[seeds.codes == code]), 0)
        region = shapely.orient_polygons(shapely.intersection(merged, land))
        if rings := list(shapely.get_rings(shapely.get_parts(region))):
            shapes[label] = [shapely.get_coordinates(ring).round().astype(int).T.tolist() for ring in rings]
    return shapes


def _land(seeds: _Seeds) -> shapely.Geometry:
    """Join the seeds that are near each other. Lakes, parks and the sea stay open."""
    gaps = np.hypot(*(seeds.points - seeds.points[seeds.neighbours]).T)
    spacing = max(seeds.cell, float(np.quantile(gaps, 0.9)))
    triangles = shapely.get_parts(shapely.delaunay_triangles(shapely.multipoints(seeds.points)))
    small = triangles[shapely.length(triangles) < 7 * spacing]
    built = shapely.buffer(shapely.coverage_union_all(small), 0.6 * spacing, quad_segs=3)
    shapely.prepare(built)
    alone = seeds.points[~shapely.contains_xy(built, *seeds.points.T)]
    islands = shapely.buffer(shapely.multipoints(alone), 0.6 * spacing, quad_segs=3)
    # Smaller holes come by chance.
    smallest = 3 * spacing**2
    parts = [
        shapely.Polygon(
            part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > smallest]
        )
        for part in shapely.get_parts(shapely.union(built, islands))
    ]
    return shapely.simplify(shapely.union_all(parts), 0.05 * spacing)
