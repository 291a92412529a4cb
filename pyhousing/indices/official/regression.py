"""Least squares on some periods' sales, with each sale's influence on whatever is read from it."""

from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from scipy import sparse

from pyhousing.inference import is_exact
from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows
from pyhousing.numerics.codes import summing_matrix
from pyhousing.numerics.linalg import COLLINEAR
from pyhousing.numerics.wild import trim_outliers

# Dense where that is small, since it is many times as quick there.
Matrix: TypeAlias = Floats | sparse.csr_array
# A sale with more leverage is fitted almost exactly, so its residual says nothing of its error.
_MOST_LEVERAGE = 0.99


@dataclass(frozen=True)
class Sales(Rows):
    outcome: Floats
    features: Matrix
    # Each group has an effect of its own, in place of a constant.
    group: Ints
    period: Ints
    weight: Floats
    # What errors are independent across: the sale's own number, or its cluster.
    unit: Ints

    def during(self, first: int, last: int) -> Self:
        """Return the sales of these periods. They must be in order of period."""
        return self[slice(*np.searchsorted(self.period, [first, last + 1]))]


@dataclass(frozen=True)
class LinearEstimate:
    """A linear function of the prices, with each sale's factor in it."""

    value: float
    influence: Floats


class Regression:
    """Least squares with group effects. Collinear terms are kept, so any estimable function can be worked out."""

    def __init__(self, sales: Sales, variance_factor: float = 1.0) -> None:
        self.sales, self._variance_factor = sales, variance_factor
        x, weight = sales.features, sales.weight
        self._groups, self._codes = np.unique(sales.group, return_inverse=True)
        self._totals = np.bincount(self._codes, weight)
        self._shares = weight / self._totals[self._codes]
        self._means = self._group_means(x)
        raw = _gram(x, weight)
        self._scale = np.sqrt(np.where(np.diag(raw) > 0, np.diag(raw) / weight.sum(), 1))
        scaled = (raw - _gram(self._means, self._totals)) / np.outer(self._scale, self._scale)
        values, vectors = np.linalg.eigh(scaled)
        is_seen = values > COLLINEAR * weight.sum()
        self._whitening = vectors[:, is_seen] / np.sqrt(values[is_seen]) / self._scale[:, None]
        # One mixture of the directions that the sales say nothing of stands for them all.
        unseen = vectors[:, ~is_seen]
        self._unseen = unseen @ (np.sqrt(np.arange(len(values)) + np.pi) @ unseen) / self._scale
        outcome = sales.outcome - np.bincount(self._codes, self._shares * sales.outcome)[self._codes]
        self.residuals = outcome - self._fitted_by(x.T @ (weight * outcome))
        self.rank = int(is_seen.sum())
        self.degrees_of_freedom = len(sales) - len(self._groups) - self.rank
        squares = float(self.residuals @ self.residuals)
        has_noise = self.degrees_of_freedom > 0 and not is_exact(
            squares, float(sales.outcome @ sales.outcome)
        )
        self.variance = squares / self.degrees_of_freedom if has_noise else np.nan

    @classmethod
    def without_wild(cls, sales: Sales) -> Self:
        whole, codes = cls(sales), np.unique(sales.group, return_inverse=True)[1]
        sizes = np.bincount(codes)[codes]
        shrinkage = np.sqrt(1 - 1 / np.maximum(sizes, 2))
        trimmed = trim_outliers(
            lambda weights: cls(replace(sales, weight=sales.weight * weights)).residuals / shrinkage,
            (sizes > 1).astype(np.int64),
            len(sales) - whole.rank,
        )
        return cls(sales[np.flatnonzero(trimmed.is_kept)], trimmed.variance_factor)

    def noise(self, errors: str) -> Floats:
        """Return what stands for each sale's error in a sandwich: its residual, freed of leverage (HC2)."""
        typical = np.full(len(self.sales), np.sqrt(self.variance * self._variance_factor))
        if errors == "iid" or np.isnan(self.variance):
            return typical
        x, leverage = self.sales.features, np.full(len(self.sales), self.rank / len(self.sales))
        if isinstance(x, np.ndarray):
            leverage = self.sales.weight * np.sum(
                ((x - self._means[self._codes]) @ self._whitening) ** 2, axis=1
            )
        # A cluster's sum loses nothing to the effects of the groups inside it.
        leverage = leverage + self._shares * (errors != "cluster")
        freed = self.residuals * np.sqrt(self._variance_factor / np.maximum(1 - leverage, 1e-9))
        return np.where(leverage < _MOST_LEVERAGE, freed, typical)

    def contrast(self, factors: Floats) -> LinearEstimate | None:
        """Estimate a combination of the coefficients, if the sales identify it."""
        if abs(factors @ self._unseen) > 1e-6 * np.abs(factors / self._scale).sum():
            return None
        return self._estimate(self.sales.weight * self._fitted_by(factors))

    def can_price(self, homes: Sales) -> Bools:
        """Mark the homes whose price is estimable: the sales identify the effects of their group and features."""
        codes = self._codes_of(homes)
        beyond = homes.features @ self._unseen - (self._means @ self._unseen)[codes]
        return (self._groups[codes] == homes.group) & (np.abs(beyond) < 1e-5)

    def mean_price(self, homes: Sales, shares: Floats) -> LinearEstimate:
        """Estimate the mean of the homes' fitted log prices. Those that it cannot price must have no share."""
        by_group = np.bincount(self._codes_of(homes), shares, len(self._groups))
        beyond = homes.features.T @ shares - self._means.T @ by_group
        return self._estimate(
            by_group[self._codes] * self._shares + self.sales.weight * self._fitted_by(beyond)
        )

    def _estimate(self, influence: Floats) -> LinearEstimate:
        return LinearEstimate(float(influence @ self.sales.outcome), influence)

    def _codes_of(self, homes: Sales) -> Ints:
        return np.minimum(np.searchsorted(self._groups, homes.group), len(self._groups) - 1)

    def _fitted_by(self, products: Floats) -> Floats:
        """Return the demeaned features times the inverse of their cross-products, times these."""
        coefficients = self._whitening @ (products @ self._whitening)
        return self.sales.features @ coefficients - (self._means @ coefficients)[self._codes]

    def _group_means(self, x: Matrix) -> Matrix:
        if len(self._groups) == 1:
            return (x.T @ self._shares)[None]
        return summing_matrix(self._codes, self._shares)[1] @ x


def _gram(x: Matrix, weights: Floats) -> Floats:
    product = x.T @ (x * weights[:, None])
    return product if isinstance(product, np.ndarray) else product.toarray()
