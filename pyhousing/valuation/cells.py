"""Small groups of nearby homes, called cells. Each has a pool of sales from which its homes take their neighbours.

A home with coordinates finds its cell on the map. Any other finds it on a line of all sales, sorted by likeness.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.trend.effects import MOST_LEVELS

# A cell has about this many sales, and its pool this many. Time grows with the cube of the pool.
_CELL_SIZE, _POOL_SIZE = 64, 200
# With fewer located sales there is no map.
FEWEST_ON_A_MAP = 30
# A home is placed on the line by every so many of the sales, which is close enough to find its cell.
_MARK_STEP = 8
# In metres. A tower's flats are spread over this much by likeness, so that like ones share a cell.
_TOWER_WIDTH = 0.01
# A home is far from the sales at twice the distance of nearly all of them from their cell, and over a kilometre.
_NEARLY_ALL, _LEAST_FAR = 0.995, 1000.0


@dataclass(frozen=True)
class Cells:
    """The map's cells are numbered first, and then the line's."""

    # The columns of the codes, and then of the numbers, by which the line is sorted.
    sort_codes: Ints
    sort_numbers: Ints
    # The sales along the line, and the values of those columns at every `_MARK_STEP`-th.
    line: Ints
    marks: Floats
    # For each cell of the map: its middle, and its pool as positions among the sales, the nearest first.
    middles: Floats
    map_pools: Ints
    far_distance: float

    @property
    def n_mapped(self) -> int:
        return len(self.middles)

    def __len__(self) -> int:
        return self.n_mapped + -(-len(self.line) // _CELL_SIZE)

    def of(self, homes: Homes) -> tuple[Ints, Floats]:
        """Return each home's cell, and its distance from that cell's middle, which is 0 off the map."""
        values = _sort_values(homes, self.sort_codes, self.sort_numbers)
        after = np.searchsorted(_as_records(self.marks), _as_records(values), "right")
        ranks = np.clip(after * _MARK_STEP - _MARK_STEP // 2, 0, len(self.line) - 1)
        return _nearest_cells(homes, ranks, len(self.line), self._tree)

    def pools(self, cells: Ints) -> Ints:
        """Return (cells, pool size) positions among the sales. The cells are all on the map, or all on the line."""
        if cells[0] < self.n_mapped:
            return self.map_pools[cells]
        size, middles = (
            min(_POOL_SIZE, len(self.line)),
            (cells - self.n_mapped) * _CELL_SIZE + _CELL_SIZE // 2,
        )
        steps = np.argsort(np.abs(np.arange(size) - size // 2), kind="stable")
        return self.line[np.clip(middles - size // 2, 0, len(self.line) - size)[:, None] + steps]

    def chunks(self, cells: Ints, size: int) -> list[Ints]:
        """Split rows, given their cells, into chunks of near ones that are all on the map or all on the line."""
        order = np.argsort(cells, kind="stable")
        spaces = np.split(order, [np.count_nonzero(cells < self.n_mapped)])
        return [rows[start : start + size] for rows in spaces for start in range(0, len(rows), size)]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.middles)


def find_cells(sales: Homes, kinds: Sequence[int] = (), monotone: Sequence[int] = ()) -> tuple[Cells, Ints]:
    """Group the sales, and return the cells and each sale's. No `monotone` number has a say in a home's cell."""
    sort_codes = _key_order(sales, kinds)
    sort_numbers = np.setdiff1d(np.arange(sales.numbers.shape[1]), monotone)
    values = _sort_values(sales, sort_codes, sort_numbers)
    line = np.lexsort(values.T[::-1]).astype(np.int32)
    ranks, located = np.argsort(line), np.flatnonzero(sales.is_located)
    sorting = sort_codes, sort_numbers, line, values[line[::_MARK_STEP]]
    if len(located) < FEWEST_ON_A_MAP:
        return Cells(*sorting, np.zeros((0, 2)), np.zeros((0, 0), np.int32), _LEAST_FAR), ranks // _CELL_SIZE
    spots = _spots(sales.place[located], ranks[located], len(sales))
    middles = spots[np.lexsort((*spots.T[::-1], _z_order(spots)))[_CELL_SIZE // 4 :: _CELL_SIZE]]
    of_sales, distances = _nearest_cells(sales, ranks, len(sales), KDTree(middles))
    pools = located[KDTree(spots).query(middles, min(_POOL_SIZE, len(located)))[1]].astype(np.int32)
    for cell, (pool, members) in enumerate(zip(pools, rows_by_code(of_sales), strict=False)):
        # A cell's outlying sales take the places of other cells' furthest, or they might be nobody's neighbours.
        others = np.flatnonzero(of_sales[pool] != cell)[::-1]
        if len(pool) - len(others) < len(members):
            outlying = np.setdiff1d(members, pool)[: len(others)]
            pool[others[: len(outlying)]] = outlying
    far = max(2 * float(np.quantile(distances[located], _NEARLY_ALL)), _LEAST_FAR)
    return Cells(*sorting, middles, pools, far), of_sales


def _nearest_cells(homes: Homes, ranks: Ints, n_sales: int, middles: KDTree) -> tuple[Ints, Floats]:
    cells, distances = middles.n + ranks // _CELL_SIZE, np.zeros(len(homes))
    if middles.n and (located := homes.is_located).any():
        distances[located], cells[located] = middles.query(
            _spots(homes.place[located], ranks[located], n_sales)
        )
    return cells, distances


def _spots(place: Floats, ranks: Ints, n_sales: int) -> Floats:
    return place + np.outer(ranks / n_sales, [_TOWER_WIDTH, 0])


def _key_order(sales: Homes, kinds: Sequence[int]) -> Ints:
    """Codes of many values are places. They go from coarse to fine, after the `by` column of the most values."""
    sizes, n_categories = sales.codes.max(axis=0) + 1, sales.categories.shape[1]
    area = max(range(n_categories, len(sizes)), key=sizes.__getitem__, default=None)
    places = sorted((i for i, size in enumerate(sizes) if size > MOST_LEVELS), key=sizes.__getitem__)
    rest = sorted(range(len(sizes)), key=lambda i: (i < n_categories, i not in kinds, -sizes[i]))
    leading = [area] if area is not None and area not in places else []
    return np.array(list(dict.fromkeys([*leading, *places, *rest])), np.int64)


def _sort_values(homes: Homes, sort_codes: Ints, sort_numbers: Ints) -> Floats:
    codes, numbers = homes.codes[:, sort_codes], homes.numbers[:, sort_numbers]
    # An unseen label sorts between its neighbours in the alphabet. The constant is for when no column is left.
    columns = [
        np.where(codes < 0, -codes - 1.5, codes),
        np.nan_to_num(numbers, nan=np.inf),
        np.zeros(len(homes)),
    ]
    return np.column_stack(columns)


def _as_records(values: Floats) -> Floats:
    """Return the rows as single items, which compare column by column."""
    return np.ascontiguousarray(values).view([("", float)] * values.shape[1]).ravel()


def _z_order(spots: Floats) -> Ints:
    """Return each spot's place on a curve that fills the map, and mostly keeps near spots together."""
    steps = ((spots - spots.min(axis=0)) * (2**31 - 1) / max(np.ptp(spots, axis=0).max(), 1e-9)).astype(
        np.int64
    )
    return np.asarray(sum((((steps >> bit) & 1) @ [1, 2]) << (2 * bit) for bit in range(31)))
