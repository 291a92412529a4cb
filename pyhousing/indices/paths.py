"""An estimated log price path. Indices, returns and valuations are all changes along one."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from pyhousing.inference import Band, critical_value
from pyhousing.numerics.arrays import Floats, Ints

# A variance under this share of the largest is rounding error.
_NO_VARIANCE = 1e-10


class Path(Protocol):
    """An estimated log price index."""

    @property
    def degrees_of_freedom(self) -> float:
        """Those of the t distribution behind its intervals."""

    def change(self, start: ArrayLike, end: ArrayLike) -> Band:
        """Return the change in log price between periods, which broadcast against each other."""

    def gaussian(self, n_periods: int) -> "GaussianPath":
        """Return the path as levels and their covariance, from which any average of periods follows."""


def since_links(values: Floats, links: Ints) -> Floats:
    """Along the last axis, return each period's value less that of its link period."""
    return values - values[..., links]


@dataclass(frozen=True)
class GaussianPath:
    """A log price index whose errors are normal, or t distributed.

    Attributes:
        level: (periods,) log prices, up to a constant for each set of linked periods.
        covariance: (periods, periods), that of `level`.
        degrees_of_freedom: Those of the intervals' t distribution.
        component: A number that linked periods share, or -1 for a period without data. By default all are linked.
    """

    level: Floats
    covariance: Floats
    degrees_of_freedom: float = np.inf
    component: Ints | None = None

    @classmethod
    def unknown(cls, n_periods: int) -> Self:
        return cls(np.full(n_periods, np.nan), np.broadcast_to(np.nan, (n_periods, n_periods)))

    def change(self, start: ArrayLike, end: ArrayLike) -> Band:
        s, t = np.asarray(start), np.asarray(end)
        value = self.level[t] - self.level[s]
        if self.component is not None:
            value = np.where(
                (self.component[s] == self.component[t]) & (self.component[t] >= 0), value, np.nan
            )
        variance = self.covariance[s, s] + self.covariance[t, t] - 2 * self.covariance[s, t]
        # Clustering in two ways can leave a variance negative by more than rounding.
        variance = np.where(variance < -1e-9 * self.covariance[t, t], np.nan, np.maximum(variance, 0))
        margin = critical_value(self.degrees_of_freedom) * np.sqrt(variance)
        return Band.around(value, np.where(s == t, 0.0, margin))

    def gaussian(self, n_periods: int) -> Self:
        return self

    def draw_errors(self, n_draws: int, seed: int) -> Floats:
        """Return (draws, periods) errors of the levels, as wide as the intervals, and zero where there is none."""
        variances, axes = np.linalg.eigh(np.nan_to_num(self.covariance))
        root = axes * np.sqrt(variances * (variances > _NO_VARIANCE * abs(variances[-1]))) @ axes.T
        # Orthogonal normals have exactly the covariance that they are meant to have, if there are enough of them.
        normals = np.random.default_rng(seed).standard_normal((n_draws, len(root)))
        left, _, right = np.linalg.svd(normals, full_matrices=False)
        widening = np.nan_to_num(critical_value(self.degrees_of_freedom)) / critical_value(np.inf)
        return np.asarray(widening * np.sqrt(max(normals.shape)) * left @ right @ root)

    def against_mean(self, periods: Ints, anchor: int) -> Band:
        """Return each level against the mean price of those of `periods` that are linked to `anchor`."""
        level = self.change(anchor, np.arange(len(self.level))).value
        known = periods[np.isfinite(level[periods])]
        if not len(known):
            return Band.around(np.nan * level, np.nan * level)
        prices = np.exp(level[known])
        with_mean = self.covariance[:, known] @ prices / prices.sum()
        variance = np.diag(self.covariance) - 2 * with_mean + with_mean[known] @ prices / prices.sum()
        margin = critical_value(self.degrees_of_freedom) * np.sqrt(np.maximum(variance, 0))
        return Band.around(level - np.log(prices.mean()), margin)


@dataclass(frozen=True)
class DrawnPath:
    """A log price index given by (draws, periods) samples from its posterior."""

    draws: Floats
    degrees_of_freedom: float = np.inf

    def change(self, start: ArrayLike, end: ArrayLike) -> Band:
        s, t = np.broadcast_arrays(start, end)
        return Band.of_draws(self.draws[:, t] - self.draws[:, s])

    def gaussian(self, n_periods: int) -> GaussianPath:
        return GaussianPath(np.median(self.draws, axis=0), np.atleast_2d(np.cov(self.draws.T)))


@dataclass(frozen=True)
class PartialPath:
    """A path that covers only the periods from `first` to `last`."""

    inner: Path
    first: int
    last: int

    @property
    def degrees_of_freedom(self) -> float:
        return self.inner.degrees_of_freedom

    def change(self, start: ArrayLike, end: ArrayLike) -> Band:
        periods = np.array(np.broadcast_arrays(start, end))
        inside = np.clip(periods, self.first, self.last)
        band, outside = self.inner.change(*(inside - self.first)), (inside != periods).any(axis=0)
        return Band(*np.where(outside, np.nan, [band.value, band.low, band.high]))

    def gaussian(self, n_periods: int) -> GaussianPath:
        inner = self.inner.gaussian(self.last - self.first + 1)
        around = (self.first, n_periods - 1 - self.last)
        level = np.pad(inner.level, around, constant_values=np.nan)
        return GaussianPath(level, np.pad(inner.covariance, around), inner.degrees_of_freedom)


@dataclass(frozen=True)
class Noise:
    """How far one home's log return strays from its index, as a t distribution.

    Its squared scale is `variance`, plus `variance_per_period` for each period that the home is held.
    """

    variance: float = np.nan
    variance_per_period: float = 0.0
    degrees_of_freedom: float = np.inf

    def times(self, factor: float) -> "Noise":
        return Noise(self.variance * factor, self.variance_per_period * factor, self.degrees_of_freedom)

    def added_to(self, change: Band, periods_held: Ints, least: float = 0.0) -> Band:
        """Widen an index's change into a prediction for one home, whose own margin is at least `least`."""
        scale = np.sqrt(self.variance + self.variance_per_period * periods_held)
        margin = np.maximum(critical_value(self.degrees_of_freedom) * scale, least)
        return change.widened(margin, margin)
