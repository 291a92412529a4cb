"""From a table of sales or homes, with a description's `inputs`, to the estimators' arrays."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.adapter.description import Description
from pyhousing.valuation.homes import Homes

_EARTH_RADIUS = 6371008.8


def key_columns(table: pa.Table, description: Description) -> list[pa.Array]:
    """Return the labels of each category and `by` column."""
    return [pc.list_element(table["keys"], at).combine_chunks() for at in range(len(description.keys))]


def as_homes(table: pa.Table, description: Description, codes: list[Ints], home: Ints) -> Homes:
    """Return the table's rows, with these codes for their keys and these numbers for their homes."""
    numbers = pc.list_flatten(table["numbers"]).to_numpy().reshape(len(table), len(description.numbers))
    east, north = (table[name].to_numpy() for name in ("east", "north"))
    if description.in_degrees:
        # Mercator's map keeps shapes, and does not depend on the other sales.
        east, north = _EARTH_RADIUS * np.radians(east), _EARTH_RADIUS * np.arcsinh(np.tan(np.radians(north)))
    place = np.column_stack([east, north])
    place[np.isnan(east + north)] = np.nan
    categories, groups = np.split(
        np.column_stack([np.empty((len(table), 0)), *codes]), [len(description.categories)], 1
    )
    day, unlinked = table["day"].cast(pa.int32()).to_numpy(), np.full(len(table), -1, np.int32)
    return Homes(day, numbers, categories.astype(np.int32), groups.astype(np.int32), place, home, unlinked)


def distances(one: Floats, other: Floats, in_degrees: bool) -> Floats:
    """Return the distances between places, whose last axis is east and north, in metres or the unit of x and y."""
    on_the_map = np.sqrt(np.sum((one - other) ** 2, axis=-1))
    if not in_degrees:
        return np.asarray(on_the_map)
    return np.asarray(
        on_the_map * sum(1 / np.cosh(each[..., 1] / _EARTH_RADIUS) for each in (one, other)) / 2
    )


def recoded(codes: Ints, known: Ints) -> Ints:
    """Return each code's place among the sorted `known` ones, or, as in `Homes`, a negative one if it is not there."""
    at = np.searchsorted(known, codes)
    return np.where(known[np.minimum(at, len(known) - 1)] == codes, at, -1 - at).astype(np.int32)
