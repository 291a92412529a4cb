"""Joining changes between periods, each from regressions of its own, into one path.

The regressions share sales, so the changes' errors are correlated. Each sale's influence on each change gives that.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pyhousing.indices.official.regression import Regression
from pyhousing.indices.paths import GaussianPath
from pyhousing.inference.concentration import effective_count
from pyhousing.numerics.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Chained:
    path: GaussianPath
    base: int
    # By period: the sales used, and how many sales or clusters the error against the base rests on.
    counts: Ints
    effective: Floats
    residual_variance: float
    is_unmatched: Bools


class Chain:
    """Collects changes between periods, and adds them up to an index with its covariance."""

    def __init__(self, n_periods: int, errors: str) -> None:
        self.component = np.full(n_periods, -1)
        # The changes that compare few of the homes sold.
        self.is_unmatched = np.zeros(n_periods, bool)
        self._errors = errors
        # Each period's level as a sum of the changes, which are numbered by the period that they lead to.
        self._sums, self._changes = np.zeros((n_periods, n_periods)), np.zeros(n_periods)
        self._scores: list[tuple[int, Ints, Floats]] = []
        self._counts, self._effective = np.zeros(n_periods, np.int64), np.full(n_periods, np.inf)
        self._variances: list[float] = []

    def start(self, period: int, fitted: Regression) -> None:
        """Add a period that is linked to no other so far."""
        self.component[period] = self.component.max() + 1
        self._counts[period] = np.sum(fitted.sales.period == period)
        self._variances.append(fitted.variance)

    def link(self, period: int, to: int, change: float, parts: list[tuple[Regression, Floats]]) -> None:
        """Add a period by its change since `to`. `parts` are the regressions, its own first, with their influences."""
        self.start(period, parts[0][0])
        self.component[period], self._changes[period] = self.component[to], change
        self._sums[period] = self._sums[to]
        self._sums[period, period] = 1
        for fitted, influence in parts:
            sales = fitted.sales
            self._scores.append((period, sales.unit, influence * fitted.noise(self._errors)))
            for each in (period, to):
                if np.isinf(self._effective[each]) and (is_own := sales.period == each).any():
                    self._effective[each] = self._n_units(fitted, sales.unit[is_own], influence[is_own])

    def _n_units(self, fitted: Regression, units: Ints, influence: Floats) -> float:
        squares = np.bincount(np.unique(units, return_inverse=True)[1], influence**2)
        count = np.inf if self._errors == "iid" else effective_count(squares.sum(), squares @ squares)
        return max(min(float(count), fitted.degrees_of_freedom), 1)

    def finish(self, base: int | None, n_units: int) -> Chained:
        """Return the index. By default, its base is the first of the largest set of linked periods."""
        linked = self.component[self.component >= 0]
        if base is None:
            base = int(np.argmax(self.component == np.bincount(linked, minlength=1).argmax()))
        own, of_base = np.minimum([self._effective, np.full(len(self._sums), self._effective[base])], n_units)
        # Welch and Satterthwaite, with each side's variance going as one over its count.
        effective = np.minimum((1 / own + 1 / of_base) ** 2 / (own**-3 + of_base**-3), n_units - 1)
        degrees = max(float(np.median(effective[self.component >= 0])), 1) if len(linked) else np.inf
        path = GaussianPath(self._sums @ self._changes, self._covariance(n_units), degrees, self.component)
        known = [each for each in self._variances if np.isfinite(each)]
        is_unmatched = np.abs(self._sums - self._sums[base]) @ self.is_unmatched > 0
        variance = float(np.mean(known)) if known else np.nan
        return Chained(path, base, self._counts, effective, variance, is_unmatched)

    def _covariance(self, n_units: int) -> Floats:
        self._scores.sort(key=lambda score: score[0])
        sizes = np.zeros(len(self._sums) + 1, np.int64)
        for period, units, _ in self._scores:
            sizes[period + 1] += len(units)
        values = np.concatenate([np.zeros(0), *(score[2] for score in self._scores)])
        units = np.concatenate([np.zeros(0, np.int32), *(score[1] for score in self._scores)])
        self._scores.clear()
        scores = sparse.csr_array(
            (values, units, sizes.cumsum()), (len(self._sums), units.max(initial=0) + 1)
        )
        scores.sum_duplicates()
        of_changes = (scores @ scores.T).toarray() * (n_units / (n_units - 1) if n_units > 1 else np.nan)
        # A change with no measure of its noise leaves only the levels that hold it without an interval.
        lacks_noise = self._sums @ np.isnan(np.diag(of_changes)) > 0
        covariance = self._sums @ np.nan_to_num(of_changes) @ self._sums.T
        return np.where(lacks_noise | lacks_noise[:, None], np.nan, covariance)
