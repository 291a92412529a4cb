"""How alike two sales' residuals are, learned from the sales.

The covariance is a sum of two exponential kernels. Each has its own weight on distance, time, each number and each
category, so one can stand for like homes next door, and the other for the district.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize
from scipy.linalg import lapack
from scipy.spatial import distance

from pyhousing.numerics.arrays import Floats, Ints, Rows

# The likelihood is evaluated this often at most, which trades the kernel's fit against time.
_STEPS = 20
# Keeps the slope finite where two sales are alike in everything.
_SMOOTHING = 1e-4
_OWN_SHARE = np.exp(-np.sqrt(_SMOOTHING))


@dataclass(frozen=True)
class Points(Rows):
    # (n, axes): east, north, time, and then scores of the numbers.
    axes: Floats
    codes: Ints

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
        return float(self.variances.sum() * _OWN_SHARE)

    def noise(self, relative: Floats) -> Floats:
        """Return each sale's noise variance. The floor keeps the covariance of identical sales invertible."""
        return self.nugget * relative + 1e-4 * self.variance

    def covariance(self, one: Points, other: Points) -> Floats:
        return self._by_pair(lambda own, theirs: distance.cdist(own, theirs, "sqeuclidean"), one, other)

    def among(self, points: Points, noise: Floats) -> Floats:
        """Return the covariance of sales' residuals. It takes half the work of `covariance`."""
        by_pair = self._by_pair(lambda own, _: distance.pdist(own, "sqeuclidean"), points, points)
        return self.filled(by_pair, noise)

    def filled(self, by_pair: Floats, noise: Floats) -> Floats:
        covariance = distance.squareform(by_pair, checks=False)
        np.fill_diagonal(covariance, self.variance + self.noise(noise))
        return covariance

    def _by_pair(self, squares_of: Callable[[Floats, Floats], Floats], one: Points, other: Points) -> Floats:
        # Single precision is quicker, but its rounding would make the trees depend on the last bits.
        n_axes, total = one.axes.shape[1], np.zeros(1)
        differ = {
            column: np.minimum(squares_of(own[:, None] * 1.0, theirs[:, None] * 1.0), 1)
            for column, (own, theirs) in enumerate(zip(one.codes.T, other.codes.T, strict=True), n_axes)
            if np.ptp(np.concatenate([own, theirs]))
        }
        for variance, weights in zip(self.variances, self.weights, strict=True):
            centre, roots = other.axes[0], np.sqrt(weights[:n_axes])
            squares = squares_of((one.axes - centre) * roots, (other.axes - centre) * roots) + _SMOOTHING
            for column, is_other in differ.items():
                squares += weights[column] * is_other
            total = total + variance * np.exp(-np.sqrt(squares, out=squares), out=squares)
        return total


class _Block:
    def __init__(self, points: Points, residuals: Floats, noise: Floats) -> None:
        self.residuals, self.noise = residuals, noise
        one, other = (points[rows] for rows in np.triu_indices(len(residuals), 1))
        # (axes + codes, pairs): each pair's squared difference on each axis, and whether its codes differ.
        self.gaps = np.vstack([(one.axes - other.axes).T ** 2, (one.codes != other.codes).T])


def inverse_of(covariance: Floats) -> tuple[Floats, float]:
    """Return the inverse and the log determinant."""
    # SciPy's `dpotrf` and `dpotri` are slower, and hold up other threads.
    root = np.linalg.cholesky(covariance)
    log_determinant = 2 * float(np.log(np.diag(root)).sum())
    half = lapack.dtrtri(root.T, overwrite_c=True)[0]
    return half @ half.T, log_determinant


def learn_kernel(points: Points, residuals: Floats, noise: Floats, blocks: Sequence[Ints]) -> Kernel:
    """Maximise the likelihood of blocks of nearby sales, taken as independent, under a weak prior."""
    start = _pack(_guess(points, residuals, blocks))
    n_sales = sum(map(len, blocks))
    prepared = [_Block(points[rows], residuals[rows], noise[rows]) for rows in blocks]

    def objective(packed: Floats) -> tuple[float, Floats]:
        kernel, loss, slope = _unpack(packed), np.sum((packed - start) ** 2) / 18, (packed - start) / 9
        for block in prepared:
            own_loss, own_slope = _block_loss(kernel, block)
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
    """Return the log parameters as one vector. East and north share a weight."""
    return np.log(np.append(np.column_stack([kernel.variances, kernel.weights[:, 1:]]), kernel.nugget))


def _unpack(packed: Floats) -> Kernel:
    table = np.exp(packed[:-1]).reshape(2, -1)
    return Kernel(table[:, 0], np.column_stack([table[:, 1], table[:, 1:]]), float(np.exp(packed[-1])))


def _block_loss(kernel: Kernel, block: _Block) -> tuple[float, Floats]:
    """Return minus the log likelihood, and its slope in the packed parameters."""
    distances = np.sqrt(kernel.weights @ block.gaps + _SMOOTHING)
    shares = kernel.variances[:, None] * np.exp(-distances)
    inverse, log_determinant = inverse_of(kernel.filled(shares.sum(axis=0), block.noise))
    solved = inverse @ block.residuals
    by_covariance = inverse - np.outer(solved, solved)
    shares *= distance.squareform(by_covariance, checks=False)
    by_own = np.diag(by_covariance) / 2
    by_variance = shares.sum(axis=1) + by_own.sum() * kernel.variances * _OWN_SHARE
    by_weight = (shares / distances) @ block.gaps.T * kernel.weights / -2
    slope = np.column_stack([by_variance, by_weight[:, :2].sum(axis=1), by_weight[:, 2:]])
    by_nugget = kernel.nugget * by_own @ block.noise
    return (log_determinant + block.residuals @ solved) / 2, np.append(slope, by_nugget)
