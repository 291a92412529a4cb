"""How alike two sales' residuals are.

The covariance is a sum of two exponential kernels. Each has its own weight on distance, time, each number and each
category, so one can stand for like homes next door, and the other for the district.
"""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints, Rows

# Keeps the slope finite where two sales are alike in everything.
SMOOTHING = 1e-4
# Codes of up to this many values are quicker to compare as dummies.
_MOST_DUMMIES = 16
OWN_SHARE = np.exp(-np.sqrt(SMOOTHING))


@dataclass(frozen=True)
class Points(Rows):
    # (n, axes): east, north, time, and then scores of the numbers.
    axes: Floats
    codes: Ints


@dataclass(frozen=True)
class Kernel:
    variances: Floats  # (kernels,)
    # (kernels, axes + codes): what a unit of squared difference, or a differing code, adds to the squared distance.
    weights: Floats
    # The variance of a sale's own noise, over its relative noise.
    nugget: float

    @property
    def variance(self) -> float:
        """A point's covariance with itself."""
        return float(self.variances.sum() * OWN_SHARE)

    def noise(self, relative: Floats) -> Floats:
        """Return each sale's noise variance. The floor keeps the covariance of identical sales invertible."""
        return self.nugget * relative + 1e-4 * self.variance

    def covariance(self, homes: Points, sales: Points, rows: Ints) -> Floats:
        """Return each home's covariance with its own row of positions among the sales."""
        # Single precision is quicker, but its rounding would make the trees depend on the last bits.
        gaps = sales.axes.take(rows, axis=0)
        gaps -= homes.axes[:, None]
        gaps *= gaps
        n_axes = gaps.shape[2]
        squares = self.weights[:, :n_axes] @ gaps.reshape(-1, n_axes).T
        for weights, own, theirs in zip(self.weights.T[n_axes:], homes.codes.T, sales.codes.T, strict=True):
            squares += weights[:, None] * (theirs[rows] != own[:, None]).ravel()
        return self._summed(squares).reshape(rows.shape)

    def among(self, sales: Points, pools: Ints) -> Floats:
        """Return (pools, size, size): the covariance of each pool's sales with each other, without their noise."""
        axes, n_axes, compared = sales.axes.take(pools, axis=0), sales.axes.shape[1], []
        columns = [(axes - axes[:, :1]) * np.sqrt(self.weights[:, None, None, :n_axes])]
        for weights, codes in zip(self.weights.T[n_axes:], sales.codes.T, strict=True):
            own = codes[pools]
            if len(distinct := np.unique(own)) > _MOST_DUMMIES:
                compared.append((weights, own[:, :, None] != own[:, None]))
            elif len(distinct) > 1:
                columns.append((own[..., None] == distinct) * np.sqrt(weights / 2)[:, None, None, None])
        scaled = np.concatenate(columns, 3)
        lengths = np.einsum("kpia,kpia->kpi", scaled, scaled)[..., None]
        ones = np.ones_like(lengths)
        # One product gives every squared distance, as |a|² + |b|² - 2ab.
        left, right = (
            np.concatenate([scaled, lengths, ones], 3),
            np.concatenate([-2 * scaled, ones, lengths], 3),
        )
        squares = left @ right.swapaxes(2, 3)
        np.abs(squares, out=squares)
        for weights, differ in compared:
            squares += weights[:, None, None, None] * differ
        covariance = self._summed(squares.reshape(len(squares), -1)).reshape(squares.shape[1:])
        np.einsum("pii->pi", covariance)[:] = self.variance
        return covariance

    def _summed(self, squares: Floats) -> Floats:
        """Turn each kernel's squared distances into the covariance. It overwrites them."""
        squares += SMOOTHING
        np.negative(np.sqrt(squares, out=squares), out=squares)
        return self.variances @ np.exp(squares, out=squares)
