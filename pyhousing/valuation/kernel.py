"""How alike two sales' residuals are, learned from the sales.

The covariance is a sum of two exponential kernels. Each has its own weight on distance, time, each number and each
category, so one can stand for like homes next door, and the other for the district.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize
from scipy.linalg import lapack

from pyhousing.numerics.arrays import Floats, Ints

_STEPS = 20
# Keeps the slope finite where two sales are alike in everything.
_SMOOTHING = 1e-4


@dataclass(frozen=True)
class Points:
    # (n, axes): east, north, time, and then scores of the numbers.
    axes: Floats
    codes: Ints

    def __getitem__(self, rows: Ints) -> "Points":
        return Points(self.axes[rows], self.codes[rows])

    def off_the_map(self) -> "Points":
        return Points(self.axes * (np.arange(self.axes.shape[1]) >= 2), self.codes)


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
        return float(self.variances.sum() * np.exp(-np.sqrt(_SMOOTHING)))

    def noise(self, relative: Floats) -> Floats:
        """The floor outweighs the rounding of single precision, which is twice as fast."""
        return self.nugget * relative + 1e-4 * self.variance

    def distances(self, one: Points, other: Points) -> Floats:
        """Return (kernels, one, other)."""
        n_axes, centre = one.axes.shape[1], other.axes[0]
        roots = np.sqrt(self.weights[:, None, :n_axes])
        left, right = (one.axes - centre) * roots, (other.axes - centre) * roots
        ones = [np.ones((*each.shape[:2], 1)) for each in (left, right)]
        sizes = [np.sum(each**2, axis=2, keepdims=True) + _SMOOTHING / 2 for each in (left, right)]
        squares = np.dstack([-2 * left, sizes[0], ones[0]]) @ np.dstack([right, ones[1], sizes[1]]).swapaxes(
            1, 2
        )
        squares = squares.astype(np.float32)
        for weights, own, others in zip(self.weights[:, n_axes:].T, one.codes.T, other.codes.T, strict=True):
            if np.ptp(np.concatenate([own, others])):
                squares += weights[:, None, None].astype(np.float32) * (own[:, None] != others)
        return np.sqrt(np.abs(squares, out=squares), out=squares)

    def covariance(self, one: Points, other: Points) -> Floats:
        distances = self.distances(one, other)
        likeness = np.exp(np.negative(distances, out=distances), out=distances)
        return np.tensordot(self.variances.astype(np.float32), likeness, 1).astype(np.float64)


def inverse_of(covariance: Floats) -> tuple[Floats, float]:
    """Also return the log determinant. The argument is overwritten."""
    root, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
    assert not failed
    log_determinant = 2 * float(np.log(np.diag(root)).sum())
    lower = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse[np.diag_indices_from(inverse)] /= 2
    return inverse, log_determinant


def learn_kernel(points: Points, residuals: Floats, noise: Floats, blocks: Sequence[Ints]) -> Kernel:
    """Maximise the likelihood of blocks of nearby sales, taken as independent, under a weak prior."""
    start = _pack(_guess(points, residuals, blocks))
    n_sales = sum(map(len, blocks))

    def objective(packed: Floats) -> tuple[float, Floats]:
        kernel, loss, slope = _unpack(packed), np.sum((packed - start) ** 2) / 18, (packed - start) / 9
        for rows in blocks:
            own_loss, own_slope = _block_loss(kernel, points[rows], residuals[rows], noise[rows])
            loss, slope = loss + own_loss, slope + own_slope
        return loss * 100 / n_sales, slope * 100 / n_sales

    bounds = np.column_stack([start - 8, start + 8])
    bounds[-1, 0] = start[-1] - 4
    found = optimize.minimize(
        objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": _STEPS}
    )
    return _unpack(found.x)


def _guess(points: Points, residuals: Floats, blocks: Sequence[Ints]) -> Kernel:
    n_axes, n_codes = points.axes.shape[1], points.codes.shape[1]
    reach = max(np.median([points.axes[rows, :2].var(axis=0).sum() for rows in blocks]), 1.0)
    weights = np.zeros((2, n_axes + n_codes))
    weights[:, :2] = np.array([[1], [0.02]]) / reach
    weights[:, 2] = [0.005, 0.0005]
    weights[:, 3:] = np.array([[0.1], [0.002]])
    weights[:, n_axes:] = np.array([[0.2], [0.01]])
    variance = max(np.mean(np.concatenate([residuals[rows] for rows in blocks]) ** 2), 1e-6)
    return Kernel(variance * np.array([0.1, 0.6]), weights, 0.3 * variance)


def _pack(kernel: Kernel) -> Floats:
    """East and north share a weight."""
    return np.log(np.append(np.column_stack([kernel.variances, kernel.weights[:, 1:]]), kernel.nugget))


def _unpack(packed: Floats) -> Kernel:
    table = np.exp(packed[:-1]).reshape(2, -1)
    return Kernel(table[:, 0], np.column_stack([table[:, 1], table[:, 1:]]), float(np.exp(packed[-1])))


def _block_loss(kernel: Kernel, points: Points, residuals: Floats, noise: Floats) -> tuple[float, Floats]:
    """Return minus the log likelihood, and its slope in the packed parameters."""
    distances = kernel.distances(points, points)
    shares = kernel.variances[:, None, None].astype(np.float32) * np.exp(-distances)
    inverse, log_determinant = inverse_of(shares.sum(axis=0) + np.diag(kernel.noise(noise)))
    solved = inverse @ residuals
    by_covariance = (inverse - np.outer(solved, solved)) / 2
    shares *= by_covariance.astype(np.float32)
    by_variance = shares.sum(axis=(1, 2), dtype=np.float64)
    by_square = (shares / distances).astype(np.float64) / -2
    axes = points.axes - points.axes.mean(axis=0)
    by_axis = 2 * (by_square.sum(axis=2) @ axes**2 - np.sum(by_square @ axes * axes, axis=1))
    by_code = [np.tensordot(by_square, codes[:, None] != codes, 2) for codes in points.codes.T]
    by_weight = np.column_stack([by_axis, *by_code]) * kernel.weights
    slope = np.column_stack([by_variance, by_weight[:, :2].sum(axis=1), by_weight[:, 2:]])
    by_nugget = kernel.nugget * np.diag(by_covariance) @ noise
    return (log_determinant + residuals @ solved) / 2, np.append(slope, by_nugget)
