"""Choosing the sales that are compared: in pairs, or across a boundary."""

import numpy as np

from pyhousing.core.results import Result
from pyhousing.errors import FitError
from pyhousing.hedonic.adapter.coded import Columns
from pyhousing.numerics.arrays import Bools, Ints
from pyhousing.spatial.plan import SpatialPlan
from pyhousing.spatial.weights import Neighbours


def sale_pairs(fit: SpatialPlan, columns: Columns, nearest_earlier: Neighbours | None) -> Ints:
    """Return (earlier, later) rows: a home's previous sale, or the nearest sale of an earlier period."""
    earlier = columns["previous_point"] if nearest_earlier is None else nearest_earlier.index[:, 0]
    is_paired = earlier >= 0
    if nearest_earlier and fit.settings.max_distance:
        is_paired &= nearest_earlier.distance[:, 0] <= fit.settings.max_distance
    if fit.settings.rezoned_only:
        zone = columns[f"k_{fit.first_zone}"]
        is_paired &= zone != zone[earlier]
    if not is_paired.any():
        raise FitError(
            f"No pairs of sales{' span a rezoning' if fit.settings.rezoned_only else ' are left'}. "
            "Check `sales.columns.property_id`, `max_distance` and the zones' dates."
        )
    return np.array([earlier[is_paired], np.flatnonzero(is_paired)])


def on_useful_boundaries(fit: SpatialPlan, columns: Columns, result: Result) -> Columns:
    """Drop boundaries with one sale and, if asked, those where another division also changes."""
    boundary, zone = (columns[f"k_{key}"].astype(np.int64) for key in (fit.effects[0], fit.first_zone))
    is_kept: Bools = np.bincount(boundary) > 1
    sides, side = np.unique(boundary << 32 | zone, return_inverse=True)
    is_shared = np.zeros_like(is_kept)
    for key in fit.other_divisions:
        other = columns[f"k_{key}"]
        counts = np.zeros((len(sides), other.max() + 1), np.int64)
        np.add.at(counts, (side, other), 1)
        usual = counts.argmax(axis=1)
        is_shared[(sides[1:] >> 32)[(sides[1:] >> 32 == sides[:-1] >> 32) & (usual[1:] != usual[:-1])]] = True
    if is_shared.any():
        result.notes.append(f"Left out {is_shared.sum():,} boundaries shared with another level or district.")
    if not (is_kept := is_kept & ~is_shared).any():
        raise FitError("No boundary has two sales near it. Raise `max_distance`, or keep shared boundaries.")
    result.add_statistics({"n_boundaries": is_kept.sum()})
    return {name: values[is_kept[boundary]] for name, values in columns.items()}
