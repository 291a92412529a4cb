"""Learning the kernel from the sales, by maximum likelihood."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize
from scipy.linalg import lapack
from scipy.spatial import distance

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.kernel import OWN_SHARE, SMOOTHING, Kernel, Points

# The likelihood is evaluated this often at most, which trades the kernel's fit against time.
_STEPS = 20


class _Block:
    def __init__(self, points: Points, residuals: Floats, noise: Floats) -> None:
        self.residuals, self.noise = residuals, noise
        one, other = (points[rows] for rows in np.triu_indices(len(residuals), 1))
        # (axes + codes, pairs): each pair's squared difference on each axis, and whether its codes differ.
        self.gaps = np.vstack([(one.axes - other.axes).T ** 2, (one.codes != other.codes).T])


def _inverse_of(covariance: Floats) -> tuple[Floats, float]:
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
    distances = np.sqrt(kernel.weights @ block.gaps + SMOOTHING)
    shares = kernel.variances[:, None] * np.exp(-distances)
    covariance = distance.squareform(shares.sum(axis=0), checks=False)
    np.fill_diagonal(covariance, kernel.variance + kernel.noise(block.noise))
    inverse, log_determinant = _inverse_of(covariance)
    solved = inverse @ block.residuals
    by_covariance = inverse - np.outer(solved, solved)
    shares *= distance.squareform(by_covariance, checks=False)
    by_own = np.diag(by_covariance) / 2
    by_variance = shares.sum(axis=1) + by_own.sum() * kernel.variances * OWN_SHARE
    by_weight = (shares / distances) @ block.gaps.T * kernel.weights / -2
    slope = np.column_stack([by_variance, by_weight[:, :2].sum(axis=1), by_weight[:, 2:]])
    by_nugget = kernel.nugget * by_own @ block.noise
    return (log_determinant + block.residuals @ solved) / 2, np.append(slope, by_nugget)
