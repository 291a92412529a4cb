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
# A covariance matrix is filled this many rows at a time, up to its diagonal, and mirrored.
_STRIP = 40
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
        squares += SMOOTHING
        return self._summed(squares).reshape(rows.shape)

    def among(self, sales: Points, pools: Ints) -> Floats:
        """Return (pools, size, size): the covariance of each pool's sales with each other, without their noise."""
        scaled, compared = self._embedded(sales, pools)
        lengths = np.einsum("kpai,kpai->kpi", scaled, scaled)[:, :, None]
        ones, size = np.ones_like(lengths), pools.shape[1]
        # One product gives every squared distance, as |a|² + |b|² - 2ab.
        left = np.concatenate([scaled, lengths + SMOOTHING, ones], 2).swapaxes(2, 3)
        right = np.concatenate([-2 * scaled, ones, lengths], 2)
        covariance = np.empty((len(pools), size, size))
        for start in range(0, size, _STRIP):
            rows, columns = slice(start, start + _STRIP), slice(start + _STRIP)
            squares = left[:, :, rows] @ right[..., columns]
            np.abs(squares, out=squares)
            for weights, codes in compared:
                squares += weights[:, None, None, None] * (codes[:, rows, None] != codes[:, None, columns])
            strip = self._summed(squares.reshape(len(squares), -1)).reshape(squares.shape[1:])
            covariance[:, rows, columns] = strip
            covariance[:, :start, rows] = strip[..., :start].swapaxes(1, 2)
        np.einsum("pii->pi", covariance)[:] = self.variance
        return covariance

    def _embedded(self, sales: Points, pools: Ints) -> tuple[Floats, list[tuple[Floats, Ints]]]:
        """Return (kernels, pools, coordinates, size), in which each kernel's distance is the straight one.

        Codes of too many values for that are returned beside it, with their weights.
        """
        axes, n_axes, compared = sales.axes.take(pools, axis=0).swapaxes(1, 2), sales.axes.shape[1], []
        columns = [(axes - axes[..., :1]) * np.sqrt(self.weights[:, None, :n_axes, None])]
        for weights, codes in zip(self.weights.T[n_axes:], sales.codes.T, strict=True):
            own = codes[pools]
            if len(distinct := np.unique(own)) > _MOST_DUMMIES:
                compared.append((weights, own))
            elif len(distinct) > 1:
                columns.append(
                    (own[:, None] == distinct[:, None]) * np.sqrt(weights / 2)[:, None, None, None]
                )
        return np.concatenate(columns, 2), compared

    def _summed(self, squares: Floats) -> Floats:
        """Turn each kernel's smoothed squared distances into the covariance. It overwrites them."""
        np.negative(np.sqrt(squares, out=squares), out=squares)
        return self.variances @ np.exp(squares, out=squares)
