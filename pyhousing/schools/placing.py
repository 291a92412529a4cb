"""Placing sales in the zones that held on their dates, and finding their nearest shared boundaries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.schools.maps import Zone

# Neighbouring zones are seldom drawn to meet exactly. Edges within this many metres are one boundary.
SNAP = 10.0
OUTSIDE, OVERLAP = -1, -2


@dataclass(frozen=True)
class Placed:
    names: list[str]
    # Positions in `names`, or OUTSIDE or OVERLAP.
    zone: Ints
    # The zone across the nearest boundary that the sale's own zone shares, and the metres to it.
    across: Ints
    distance: Floats
    # The first day of the map that held on the sale's date.
    map_start: NDArray[np.datetime64]
    # Whether the spot lies in different zones on different maps.
    is_rezoned: Bools


def place(zones: Sequence[Zone], xy: Floats, days: NDArray[np.datetime64]) -> Placed:
    """Find each sale's zone on its date, and its nearest shared boundary. Zones and points must be in metres."""
    names, n = sorted({zone.name for zone in zones}), len(xy)
    ends = (zone.valid_to + timedelta(1) for zone in zones if zone.valid_to < date.max)
    starts = sorted({date.min, *ends, *(zone.valid_from for zone in zones)})
    edges = np.array(starts, "datetime64[D]")
    epoch, points = np.searchsorted(edges, days, side="right") - 1, shapely.points(xy)
    tree = shapely.STRtree(points)
    placed = Placed(
        names, np.full(n, OUTSIDE), np.full(n, OUTSIDE), np.full(n, np.nan), edges[epoch], np.zeros(n, bool)
    )
    earlier = np.full(n, OUTSIDE)
    for number in np.unique(epoch):
        parts = defaultdict(list)
        for zone in zones:
            if zone.valid_from <= starts[number] <= zone.valid_to:
                parts[zone.name].append(zone.shape)
        shapes = np.array([shapely.union_all(parts[name]) for name in names])
        found, is_current = _zone_of(tree, shapes), epoch == number
        placed.zone[is_current] = found[is_current]
        placed.is_rezoned[(found >= 0) & (earlier >= 0) & (found != earlier)] = True
        earlier = np.where(found >= 0, found, earlier)
        _nearest_boundaries(shapes, points, np.where(is_current, found, OUTSIDE), placed)
    return placed


def _zone_of(points: shapely.STRtree, shapes: Any) -> Ints:
    """Return each point's zone. One on a line between zones takes the first by name, and one inside two neither."""
    found = np.full(len(points.geometries), len(shapes))
    zone, point = points.query(shapes, predicate="intersects")
    np.minimum.at(found, point, zone)
    found[found == len(shapes)] = OUTSIDE
    is_contested = np.bincount(point, minlength=len(found))[point] > 1
    zone, point = zone[is_contested], point[is_contested]
    inside = point[shapely.contains(shapes[zone], points.geometries[point])]
    found[np.bincount(inside, minlength=len(found)) > 1] = OVERLAP
    return found


def _nearest_boundaries(shapes: Any, points: Any, zone_of: Ints, placed: Placed) -> None:
    widened = shapely.buffer(shapes, SNAP)
    tree = shapely.STRtree(widened)
    for zone in np.unique(zone_of[zone_of >= 0]):
        others = np.setdiff1d(tree.query(shapes[zone], predicate="intersects"), zone)
        lines = shapely.intersection(shapely.boundary(shapes[others]), widened[zone])
        # Zones that meet only at a corner share no boundary.
        is_shared = shapely.length(lines) > 4 * SNAP
        pieces, owner = shapely.get_parts(lines[is_shared], return_index=True)
        corners, piece = shapely.get_coordinates(pieces, return_index=True)
        starts = np.flatnonzero(piece[1:] == piece[:-1])
        if not len(starts):
            continue
        segments = shapely.STRtree(
            shapely.linestrings(np.stack([corners[starts], corners[starts + 1]], axis=1))
        )
        members = np.flatnonzero(zone_of == zone)
        (_, nearest), distance = segments.query_nearest(
            points[members], return_distance=True, all_matches=False
        )
        placed.across[members] = others[is_shared][owner[piece[starts[nearest]]]]
        placed.distance[members] = distance
