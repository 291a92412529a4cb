"""What boosted trees find in what the trend model and the neighbours leave."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.neighbors import Kriged
from pyhousing.valuation.surroundings import N_SURROUNDINGS
from pyhousing.valuation.trees import fit_huber, rounded
from pyhousing.valuation.trend.model import FIRST_FEATURE, MARKET, MOST_LEVELS, PLACE, features_worth

# Trees see all of the last half year as one date. A leaf of the last few days would fit only noise.
_RECENT_DAYS = 180
# Tastes change, so older sales count for less.
_MEMORY_YEARS = 3
_N_NEARBY = N_SURROUNDINGS + 2


@dataclass(frozen=True)
class Described:
    """Homes with what the first two stages say of them. `parts` include the neighbours'."""

    homes: Homes
    parts: Floats
    neighbors: Kriged
    surroundings: Floats


class Inputs:
    """The trees' inputs: two sums of parts, the day, the nearby sales, the place, the numbers, and last the codes."""

    def __init__(self, sales: Homes) -> None:
        self._last_day = sales.day.max() - _RECENT_DAYS
        self._codes = np.flatnonzero(sales.codes.max(axis=0) < MOST_LEVELS)
        self.n_codes = len(self._codes)
        n_numbers, n_categories = sales.numbers.shape[1], sales.categories.shape[1]
        features = [*range(n_numbers), *(n_numbers + code for code in self._codes if code < n_categories)]
        self.owners = [MARKET, *[PLACE] * (_N_NEARBY + 4), *(FIRST_FEATURE + each for each in features)]
        self.owners += [PLACE] * int(np.sum(self._codes >= n_categories)) + [MARKET]

    def of(self, described: Described, rows: Ints) -> Floats:
        homes, parts, around = described.homes[rows], described.parts[rows], described.surroundings[rows]
        features, place, kriged = features_worth(parts), parts[:, PLACE], described.neighbors.mean[rows]
        day, codes = np.minimum(homes.day, self._last_day), homes.codes[:, self._codes]
        nearby = [around, around[:, 0] - kriged, np.sqrt(described.neighbors.variance[rows])]
        earlier = map(rounded, [features, features + place, day, *nearby, place, kriged])
        return np.column_stack([*earlier, homes.place, homes.numbers, np.where(codes < 0, np.nan, codes)])


class Forests:
    """Two sets of boosted trees, of which only one sees a home's surroundings. Their mean errs less than either."""

    def __init__(self, sold: Described, rows: Ints, log_price: Floats, unit: float, threads: int = 1) -> None:
        self.inputs = Inputs(sold.homes)
        known, left = self.inputs.of(sold, rows), log_price[rows] - sold.parts[rows].sum(axis=1)
        years = (sold.homes.day.max() - sold.homes.day[rows]) / 365
        weights = np.exp(-np.minimum(years / _MEMORY_YEARS, 2))
        weights /= weights.mean()
        fit = partial(fit_huber, outcome=left, unit=unit, n_codes=self.inputs.n_codes, weights=weights)
        blind = known.copy()
        blind[:, 3 : 3 + _N_NEARBY] = 0
        self._forests = list(map_in_order(fit, [known, blind], threads))
        # What `predict` would give for `rows`.
        self.fitted = np.mean([trees.fitted(known) for trees in self._forests], axis=0)

    def predict(self, described: Described, rows: Ints) -> Floats:
        """Return what they add to the sum of the parts."""
        known = self.inputs.of(described, rows)
        return np.asarray(np.mean([trees.predict(known) for trees in self._forests], axis=0))

    def parts(self, described: Described, rows: Ints) -> Floats:
        """Credit each input's share to its part. That of a sum of parts goes to them by their size."""
        known = self.inputs.of(described, rows)
        shares = np.mean([trees.shares(known) for trees in self._forests], axis=0)
        sizes = np.abs(described.parts[rows]) + 1e-12
        parts = shares[:, 2:] @ np.eye(sizes.shape[1])[self.inputs.owners]
        features = list(range(FIRST_FEATURE, sizes.shape[1]))
        for column, summed in enumerate([features, [PLACE, *features]]):
            own = sizes[:, summed]
            parts[:, summed] += shares[:, [column]] * own / own.sum(axis=1, keepdims=True)
        return parts
