"""What boosted trees find in what the trend model and the neighbours leave."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.neighbors import Kriged
from pyhousing.valuation.trees import coarse, fit_middle, typical_size
from pyhousing.valuation.trend.model import FIRST_FEATURE, MARKET, MOST_LEVELS, PLACE

# Trees see all of the last half year as one date. A leaf of the last few days would fit only noise.
_RECENT_DAYS = 180
# Tastes change, so older sales count for less.
_MEMORY_YEARS = 3


@dataclass(frozen=True)
class Described:
    """Homes with what the first two stages say of them. `parts` include the neighbours'."""

    homes: Homes
    parts: Floats
    neighbors: Kriged


class Inputs:
    """The trees' inputs: five of the earlier stages, the place, the numbers, and last the codes of few levels."""

    def __init__(self, sales: Homes) -> None:
        self._last_day = sales.day.max() - _RECENT_DAYS
        self._codes = np.flatnonzero(sales.codes.max(axis=0) < MOST_LEVELS)
        self.n_codes = len(self._codes)
        n_numbers, n_categories = sales.numbers.shape[1], sales.categories.shape[1]
        features = [*range(n_numbers), *(n_numbers + code for code in self._codes if code < n_categories)]
        self.owners = [MARKET, *[PLACE] * 4, *(FIRST_FEATURE + each for each in features)]
        self.owners += [PLACE] * int(np.sum(self._codes >= n_categories)) + [MARKET]

    def of(self, described: Described, rows: Ints) -> Floats:
        homes, parts = described.homes[rows], described.parts[rows]
        features, place = parts[:, FIRST_FEATURE:].sum(axis=1), parts[:, PLACE]
        day, codes = np.minimum(homes.day, self._last_day), homes.codes[:, self._codes]
        earlier = map(coarse, [features, features + place, day, place, described.neighbors.mean[rows]])
        return np.column_stack([*earlier, homes.place, homes.numbers, np.where(codes < 0, np.nan, codes)])


class Forest:
    def __init__(self, sold: Described, rows: Ints, log_price: Floats) -> None:
        self.inputs = Inputs(sold.homes)
        known, left = self.inputs.of(sold, rows), log_price[rows] - sold.parts[rows].sum(axis=1)
        years = (sold.homes.day.max() - sold.homes.day[rows]) / 365
        weights = np.exp(-np.minimum(years / _MEMORY_YEARS, 2))
        self.unit = typical_size(left)
        self._trees = fit_middle(known, left, self.unit, self.inputs.n_codes, weights / weights.mean())
        # `predict` of `rows`.
        self.fitted = self._trees.fitted(known)

    def predict(self, described: Described, rows: Ints) -> Floats:
        """Return what it adds to the sum of the parts."""
        return self._trees.predict(self.inputs.of(described, rows))

    def parts(self, described: Described, rows: Ints) -> Floats:
        """Credit each input's share to its part. That of a sum of parts goes to them by their size."""
        shares = self._trees.shares(self.inputs.of(described, rows))
        sizes = np.abs(described.parts[rows]) + 1e-12
        parts = shares[:, 2:] @ np.eye(sizes.shape[1])[self.inputs.owners]
        features = list(range(FIRST_FEATURE, sizes.shape[1]))
        for column, summed in enumerate([features, [PLACE, *features]]):
            own = sizes[:, summed]
            parts[:, summed] += shares[:, [column]] * own / own.sum(axis=1, keepdims=True)
        return parts
