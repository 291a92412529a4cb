"""Each home's comparable sales, as an appraiser would choose them, and their adjustments to it.

The best are of the same kind, near and recent, and need little adjustment. They explain a value and do not set it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.trend.effects import FIRST_FEATURE, MARKET, PLACE

N_COMPARABLES = 5
# Adjustments begin with these, and go on with each number and each category.
TIME_ADJUSTMENT, PLACE_ADJUSTMENT, FIRST_FEATURE_ADJUSTMENT = range(3)
# Besides its pool, a home's candidates are this many sales of its kind from each of its last few half-years.
_PERIOD_DAYS, _N_PERIODS, _PER_PERIOD = 183, 3, 12
# A sale costs its gross adjustment in logs, and this much more: for another kind, for each year, once more if it is
# over a year old, as lenders ask that it be not, and for sharing nothing with the home by the kernel.
_OTHER_KIND, _YEAR, _STALE, _UNLIKE = 1.0, 0.05, 0.05, 0.15
# And this much each time that its distance doubles, from about a block in metres.
_DOUBLED_DISTANCE, _BLOCK = 0.03, 150
# In error scales. A price that is further from the model is no comparable.
_ODD = 5
# What the trees add is shared among the adjustments, but changes no feature's by more than this share.
_MOST_RESHAPED = 0.5


@dataclass(frozen=True)
class Comparables(Rows):
    # (homes, N_COMPARABLES): positions among the sales, the best first, and -1 where there are no more.
    sales: Ints
    # (homes, N_COMPARABLES, adjustments): what each adds to that sale's log price.
    adjustments: Floats


@dataclass(frozen=True)
class Catalogue:
    """The sales by kind, half-year and cell. It finds recent ones of a rare kind, which a pool may lack."""

    # The columns of the codes that tell a home's kind, and how many values each has.
    kinds: Ints
    sizes: Ints
    last_day: int
    n_periods: int
    n_cells: int
    keys: Ints
    order: Ints
    # For each sale, the first day on which it is no comparable: that of its home's next sale, or its own if it is odd.
    expiry: Ints

    def candidates(self, homes: Homes, cells: Ints) -> Ints:
        """Return (homes, a few dozen) positions among the sales."""
        wanted = self.keys_of(homes, cells)[:, None] + self.n_cells * np.arange(_N_PERIODS)
        starts = np.searchsorted(self.keys, wanted) - _PER_PERIOD // 2
        at = np.clip(starts[:, :, None] + np.arange(_PER_PERIOD), 0, len(self.order) - 1)
        return np.asarray(self.order[at.reshape(len(homes), -1)])

    def keys_of(self, homes: Homes, cells: Ints) -> Ints:
        period = np.clip((self.last_day - homes.day) // _PERIOD_DAYS, 0, self.n_periods - 1)
        return np.asarray((self.kind_of(homes) * self.n_periods + period) * self.n_cells + cells)

    def kind_of(self, homes: Homes) -> Ints:
        kind = np.zeros(len(homes), np.int64)
        for codes, size in zip(homes.codes[:, self.kinds].T, self.sizes, strict=True):
            kind = kind * (size + 1) + np.maximum(codes + 1, 0)
        return kind


def make_catalogue(
    sales: Homes, cells: Ints, n_cells: int, kinds: Sequence[int], errors: Floats
) -> Catalogue:
    """`errors` are the sales' own, in error scales."""
    columns, last_day = np.array(kinds, np.int64), int(sales.day[-1])
    shape = (
        sales.codes.max(axis=0)[columns] + 1,
        last_day,
        int(last_day - sales.day[0]) // _PERIOD_DAYS + 1,
        n_cells,
    )
    by_home, expiry = (
        np.argsort(sales.home, kind="stable"),
        np.full(len(sales), np.iinfo(np.int32).max, np.int32),
    )
    is_resold = np.diff(sales.home[by_home]) == 0
    expiry[by_home[:-1][is_resold]] = sales.day[by_home[1:][is_resold]]
    expiry = np.where(np.abs(errors) < _ODD, expiry, sales.day).astype(np.int32)
    keys = Catalogue(columns, *shape, cells[:0], cells[:0], expiry).keys_of(sales, cells)
    order = np.argsort(keys, kind="stable").astype(np.int32)
    return Catalogue(columns, *shape, keys[order], order, expiry)


@dataclass(frozen=True)
class Described(Rows):
    """Homes or sales, with what comparables are chosen by. `parts` include the neighbours'."""

    homes: Homes
    parts: Floats
    kind: Ints


def choose(homes: Described, sales: Described, rows: Ints, likeness: Floats, is_usable: Bools) -> Ints:
    """Return the best of each home's `rows` of the sales, or -1. `likeness` is their correlation by the kernel."""
    own, theirs = homes.homes, sales.homes
    gaps = sales.parts.take(rows, axis=0)
    gaps -= homes.parts[:, None]
    cost = np.abs(gaps, out=gaps) @ np.ones(gaps.shape[2])
    years = (own.day[:, None] - theirs.day[rows]) / 365
    cost += _YEAR * years + _STALE * (years > 1) + _UNLIKE * (1 - likeness)
    cost += _OTHER_KIND * (sales.kind[rows] != homes.kind[:, None])
    if own.is_located.any():
        east, north = (theirs.place[:, axis][rows] - own.place[:, [axis]] for axis in range(2))
        # A sale with no coordinates may be anywhere.
        cost += _DOUBLED_DISTANCE / 2 * np.log2(1 + np.fmin((east**2 + north**2) / _BLOCK**2, 1e8))
    cost[~is_usable | (years < 0) | (own.home[:, None] == theirs.home[rows])] = np.inf
    best, each = np.full((len(rows), N_COMPARABLES), -1), np.arange(len(rows))
    for rank in range(N_COMPARABLES):
        # Rounding leaves ties to the order of the candidates, and not to the last bits.
        at = (cost <= cost.min(axis=1, keepdims=True) + 1e-9).argmax(axis=1)
        best[:, rank] = np.where(np.isfinite(cost[each, at]), rows[each, at], -1)
        cost[rows == best[:, [rank]]] = np.inf
    return best


def adjust(parts: Floats, sale_parts: Floats, growth: Floats, gap: Floats) -> Floats:
    """Return (homes, comparables, adjustments), which add up to the `gap` between the model's two log values.

    `growth` is that of each sale's own segment since its date. A feature that the two share gets no adjustment.
    """
    differences = parts[:, None] - sale_parts
    features = differences[..., FIRST_FEATURE:]
    place = differences[..., MARKET] + differences[..., PLACE] - growth
    of_trees = gap - differences.sum(axis=2)
    share = of_trees / (np.abs(features).sum(axis=2) + np.abs(place) + 1e-12)
    features = features + np.abs(features) * np.clip(share, -_MOST_RESHAPED, _MOST_RESHAPED)[..., None]
    return np.dstack([growth, gap - growth - features.sum(axis=2), features])
