"""The valuation's third stage: boosted trees, fitted to the residuals of the trend model and the neighbours."""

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
# The trees' inputs start with two sums of parts and the day. Those from nearby sales follow.
_N_SUMS, _FIRST_NEARBY, _N_NEARBY = 2, 3, N_SURROUNDINGS + 2
# Then come the location's part, the neighbours' estimate and two coordinates.
_N_LOCATION = 4


@dataclass(frozen=True)
class ModelledHomes:
    """Homes with the first two stages' results. `parts` split the log value by cause, and include the neighbours'."""

    homes: Homes
    parts: Floats
    neighbors: Kriged
    surroundings: Floats


class TreeInputs:
    """The trees' inputs: two sums of parts, the day, the nearby sales, the place, the numbers, and last the codes."""

    def __init__(self, sales: Homes) -> None:
        self._last_day = sales.day.max() - _RECENT_DAYS
        self._codes = np.flatnonzero(sales.codes.max(axis=0) < MOST_LEVELS)
        self.n_codes = len(self._codes)
        n_numbers, n_categories = sales.numbers.shape[1], sales.categories.shape[1]
        features = [*range(n_numbers), *(n_numbers + code for code in self._codes if code < n_categories)]
        # The part of the value that each input after the sums is credited to.
        self.part_of = [
            MARKET,
            *[PLACE] * (_N_NEARBY + _N_LOCATION),
            *(FIRST_FEATURE + each for each in features),
        ]
        self.part_of += [PLACE] * int(np.sum(self._codes >= n_categories)) + [MARKET]

    def matrix(self, modelled: ModelledHomes, rows: Ints) -> Floats:
        homes, parts, around = modelled.homes[rows], modelled.parts[rows], modelled.surroundings[rows]
        features, place, kriged = features_worth(parts), parts[:, PLACE], modelled.neighbors.mean[rows]
        day, codes = np.minimum(homes.day, self._last_day), homes.codes[:, self._codes]
        nearby = [around, around[:, 0] - kriged, np.sqrt(modelled.neighbors.variance[rows])]
        earlier = map(rounded, [features, features + place, day, *nearby, place, kriged])
        return np.column_stack([*earlier, homes.place, homes.numbers, np.where(codes < 0, np.nan, codes)])


class Forests:
    """Two sets of boosted trees, of which only one sees a home's surroundings. Their mean errs less than either."""

    def __init__(
        self, sold: ModelledHomes, rows: Ints, log_price: Floats, unit: float, threads: int = 1
    ) -> None:
        self.inputs = TreeInputs(sold.homes)
        inputs, residuals = self.inputs.matrix(sold, rows), log_price[rows] - sold.parts[rows].sum(axis=1)
        years = (sold.homes.day.max() - sold.homes.day[rows]) / 365
        weights = np.exp(-np.minimum(years / _MEMORY_YEARS, 2))
        weights /= weights.mean()
        fit = partial(fit_huber, outcome=residuals, unit=unit, n_codes=self.inputs.n_codes, weights=weights)
        without_nearby = inputs.copy()
        without_nearby[:, _FIRST_NEARBY : _FIRST_NEARBY + _N_NEARBY] = 0
        self._forests = list(map_in_order(fit, [inputs, without_nearby], threads))
        # What `predict` would give for `rows`.
        self.fitted = np.mean([trees.fitted(inputs) for trees in self._forests], axis=0)

    def predict(self, modelled: ModelledHomes, rows: Ints) -> Floats:
        """Return what the trees add to the sum of the parts."""
        inputs = self.inputs.matrix(modelled, rows)
        return np.asarray(np.mean([trees.predict(inputs) for trees in self._forests], axis=0))

    def parts(self, modelled: ModelledHomes, rows: Ints) -> Floats:
        """Credit each input's share to its part. That of a sum of parts goes to them by their size."""
        inputs = self.inputs.matrix(modelled, rows)
        shares = np.mean([trees.shares(inputs) for trees in self._forests], axis=0)
        sizes = np.abs(modelled.parts[rows]) + 1e-12
        parts = shares[:, _N_SUMS:] @ np.eye(sizes.shape[1])[self.inputs.part_of]
        features = list(range(FIRST_FEATURE, sizes.shape[1]))
        for column, summed in enumerate([features, [PLACE, *features]]):
            own = sizes[:, summed]
            parts[:, summed] += shares[:, [column]] * own / own.sum(axis=1, keepdims=True)
        return parts
