"""The valuation's third stage: boosted trees, fitted to the residuals of the trend model and the neighbours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints, Rows
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.neighbors import Kriged
from pyhousing.valuation.slopes import Slope, fit_slope
from pyhousing.valuation.support import Support
from pyhousing.valuation.trees import Trees, fit_huber, rounded
from pyhousing.valuation.trend.effects import FIRST_FEATURE, MARKET, MOST_LEVELS, PLACE, features_worth

# Trees see all of the last half year as one date. A leaf of the last few days would fit only noise.
_RECENT_DAYS = 180
# Tastes change, so older sales count for less.
_MEMORY_YEARS = 3
# More folds would give each ensemble more of the sales, and take longer.
_N_FOLDS = 4
# The neighbours' mean leaves a sale's own price out, so among like homes it falls a little as that price rises. Trees
# would read the price from it. They see it in steps of this share of a typical error, which are too coarse for that.
_NEIGHBORS_STEP = 1 / 3
# The trees' inputs start with two sums of parts and the day. Those from nearby sales follow.
_N_SUMS, _FIRST_NEARBY, _N_NEARBY = 2, 3, 6
# Then come the location's part and two coordinates.
_N_LOCATION = 3
_FIRST_NUMBER = _FIRST_NEARBY + _N_NEARBY + _N_LOCATION


@dataclass(frozen=True)
class ModelledHomes(Rows):
    """Homes with the first two stages' results. `parts` split the log value by cause, and include the neighbours'."""

    homes: Homes
    parts: Floats
    neighbors: Kriged
    surroundings: Floats

    @property
    def trend_of_place(self) -> Floats:
        """The location's part without the neighbours' mean."""
        return np.asarray(self.parts[:, PLACE] - self.neighbors.mean)


@dataclass(frozen=True)
class TreeInputs:
    """The trees' inputs: two sums of parts, the day, the nearby sales, the place, the numbers, and last the codes."""

    last_day: int
    # The columns of the codes that have few enough values.
    codes: Ints
    # What stands for a missing number. It stays missing only if enough sales lack it for the trees to learn from.
    fillers: Floats
    monotone: Ints
    # In log price: what the neighbours' mean is rounded to.
    step: float

    @classmethod
    def of(cls, sales: Homes, support: Support, unit: float, monotone: Sequence[int] = ()) -> "TreeInputs":
        fillers = np.where(support.is_rarely_missing, [each.median for each in support.ranges], np.nan)
        codes = np.flatnonzero(sales.codes.max(axis=0) < MOST_LEVELS)
        step = max(round(_NEIGHBORS_STEP * unit, 4), 1e-4)
        return cls(int(sales.day.max()) - _RECENT_DAYS, codes, fillers, np.array(monotone, np.int64), step)

    def matrix(self, modelled: ModelledHomes) -> Floats:
        """Return (homes, inputs). The monotone numbers reach no input but their own."""
        homes, features = modelled.homes, features_worth(modelled.parts, self.monotone.tolist())
        place = modelled.trend_of_place + self.step * np.round(modelled.neighbors.mean / self.step)
        mean, spread, usual, slope = modelled.surroundings.T
        nearby = [mean, spread, usual, features - usual, slope * (features - usual)]
        nearby.append(np.sqrt(modelled.neighbors.variance))
        day, codes = np.minimum(homes.day, self.last_day), homes.codes[:, self.codes]
        earlier = map(rounded, [features, features + place, day, *nearby, place])
        numbers = np.where(np.isnan(homes.numbers), self.fillers, homes.numbers)
        return np.column_stack([*earlier, homes.place, numbers, np.where(codes < 0, np.nan, codes)])

    def parts_of(self, n_categories: int) -> list[int]:
        """Return the part of the value that each input after the sums, and then the constant, is credited to."""
        n_numbers = len(self.fillers)
        codes = [FIRST_FEATURE + n_numbers + each if each < n_categories else PLACE for each in self.codes]
        numbers = range(FIRST_FEATURE, FIRST_FEATURE + n_numbers)
        return [MARKET, *[PLACE] * (_N_NEARBY + _N_LOCATION), *numbers, *codes, MARKET]


@dataclass(frozen=True)
class Ensemble:
    """Two sets of boosted trees, of which only one sees a home's surroundings. Their mean errs less than either."""

    slopes: Sequence[Slope]
    trees: Sequence[Trees]

    def predict(self, matrix: Floats, parts: Floats) -> Floats:
        of_slopes = sum(slope.effect(matrix, parts) for slope in self.slopes)
        return np.asarray(of_slopes + np.mean([trees.predict(matrix) for trees in self.trees], axis=0))

    def parts(self, matrix: Floats, earlier: Floats, credited: Sequence[int]) -> Floats:
        """Credit each input's share to its part. That of a sum of parts goes to them by their size."""
        shares = np.mean([trees.shares(matrix) for trees in self.trees], axis=0)
        sizes = np.abs(earlier) + 1e-12
        parts = shares[:, _N_SUMS:] @ np.eye(sizes.shape[1])[list(credited)]
        features = list(range(FIRST_FEATURE, sizes.shape[1]))
        for column, summed in enumerate([features, [PLACE, *features]]):
            own = sizes[:, summed]
            parts[:, summed] += shares[:, [column]] * own / own.sum(axis=1, keepdims=True)
        for slope in self.slopes:
            parts[:, slope.part] += slope.effect(matrix, earlier)
        return parts


@dataclass(frozen=True)
class Forests:
    """One ensemble or, lest the trees remember a home's own price, one for each fold of the homes that is fitted
    without that fold. A home that has sold then gets its own fold's, and any other the mean of all."""

    inputs: TreeInputs
    ensembles: Sequence[Ensemble]

    def predict(self, modelled: ModelledHomes, matrix: Floats) -> Floats:
        """Return what the trees add to the sum of the parts. `matrix` is that of the homes' inputs."""
        added = np.zeros(len(matrix))
        for ensemble, rows, shares in self._used(modelled.homes):
            added[rows] += shares * ensemble.predict(matrix[rows], modelled.parts[rows])
        return added

    def parts(self, modelled: ModelledHomes, matrix: Floats) -> Floats:
        """Return what the trees add to each part."""
        added, credited = (
            np.zeros(modelled.parts.shape),
            self.inputs.parts_of(modelled.homes.categories.shape[1]),
        )
        for ensemble, rows, shares in self._used(modelled.homes):
            added[rows] += shares[:, None] * ensemble.parts(matrix[rows], modelled.parts[rows], credited)
        return added

    def _used(self, homes: Homes) -> Iterator[tuple[Ensemble, Ints, Floats]]:
        n_folds = len(self.ensembles)
        for fold, ensemble in enumerate(self.ensembles):
            shares = np.where(homes.home < 0, 1 / n_folds, homes.home % n_folds == fold)
            if len(rows := np.flatnonzero(shares)):
                yield ensemble, rows, shares[rows]


def fit_forests(
    inputs: TreeInputs,
    sold: ModelledHomes,
    residuals: Floats,
    unit: float,
    in_folds: bool = False,
    threads: int = 1,
) -> tuple[Forests, Floats]:
    """Fit the trees to the sales' residuals, and return them with what they say of those sales."""
    matrix, folds = inputs.matrix(sold), sold.homes.home % _N_FOLDS
    if not in_folds or len(np.unique(folds)) < 2:
        ensemble, fitted = _fit_ensemble(inputs, matrix, sold, residuals, unit, threads)
        return Forests(inputs, [ensemble]), fitted
    others = (folds != fold for fold in range(_N_FOLDS))
    ensembles = [
        _fit_ensemble(inputs, matrix[rows], sold[rows], residuals[rows], unit, threads)[0] for rows in others
    ]
    forests = Forests(inputs, ensembles)
    return forests, forests.predict(sold, matrix)


def _fit_ensemble(
    inputs: TreeInputs, matrix: Floats, sold: ModelledHomes, residuals: Floats, unit: float, threads: int
) -> tuple[Ensemble, Floats]:
    years = (sold.homes.day.max() - sold.homes.day) / 365
    weights = np.exp(-np.minimum(years / _MEMORY_YEARS, 2))
    weights /= weights.mean()
    rising, n_codes = _FIRST_NUMBER + inputs.monotone, len(inputs.codes)
    slopes, of_slopes = [], np.zeros(len(sold))
    for part in (FIRST_FEATURE + inputs.monotone).tolist():
        others = _without(matrix, rising)
        slopes.append(fit_slope(part, others, sold.parts, residuals - of_slopes, unit, n_codes, weights))
        of_slopes += slopes[-1].effect(others, sold.parts)
    fit = partial(
        fit_huber,
        outcome=residuals - of_slopes,
        unit=unit,
        n_codes=n_codes,
        weights=weights,
        rising=rising.tolist(),
    )
    without_nearby = _without(matrix, _FIRST_NEARBY + np.arange(_N_NEARBY))
    trees, fitted = zip(*map_in_order(fit, [matrix, without_nearby], threads), strict=True)
    return Ensemble(slopes, list(trees)), of_slopes + np.mean(fitted, axis=0)


def _without(matrix: Floats, columns: Ints) -> Floats:
    """Blank some inputs. Trees that are fitted so never read them."""
    blanked = matrix.copy()
    blanked[:, columns] = 0
    return blanked
