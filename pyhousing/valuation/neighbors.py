"""What nearby sales add to the trend model: kriging of its residuals, a cell of nearby homes at a time.

A home's own sales never count as its neighbours, so a sale's prediction is as honest as an unsold home's.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.kernel import Kernel, Points
from pyhousing.valuation.trend.effects import features_worth

# Each step of solving this many pools is long enough for other threads to use, and their matrices fit the cache.
_POOLS_AT_ONCE = 3


@dataclass(frozen=True)
class Kriged(Rows):
    mean: Floats
    # The variance that the most telling neighbour leaves. Unlike that given all of them, it needs no matrix solve.
    variance: Floats


@dataclass(frozen=True)
class Scores:
    """Turns numbers, and what the features are worth, into normal scores, so that units and outliers do not matter."""

    # These are left out, so that the neighbours say the same whatever a home has of them.
    monotone: Ints
    # For each other number and the worth, (2, knots): some of its values, and their scores.
    tables: Sequence[Floats]

    def points(self, homes: Homes, parts: Floats, is_mapped: bool) -> Points:
        scores = [
            np.nan_to_num(np.interp(values, *table))
            for values, table in zip(scored_columns(homes, parts, self.monotone), self.tables, strict=True)
        ]
        place = np.nan_to_num(homes.place) * is_mapped
        return Points(np.column_stack([place, homes.day / 365, *scores]), homes.codes)


def scored_columns(homes: Homes, parts: Floats, monotone: Ints) -> list[Floats]:
    return [*np.delete(homes.numbers, monotone, axis=1).T, features_worth(parts, monotone.tolist())]


@dataclass(frozen=True)
class Evidence(Rows):
    """What kriging reads of sales."""

    points: Points
    # The trend model's residuals, with wild ones clipped, and the relative variance of their noise.
    residuals: Floats
    noise: Floats
    home: Ints


@dataclass(frozen=True)
class Pool:
    """The sales from which a cell's homes are kriged."""

    home: Ints
    # Their covariance with each other, with their noise on the diagonal, and its upper Cholesky factor.
    covariance: Floats
    root: Floats
    residuals: Floats

    def weights(self) -> Floats:
        """A home's mean is its covariance with the sales times these."""
        return np.asarray(lapack.dpotrs(self.root, self.residuals)[0])

    def means(self, covariance: Floats, home: Ints) -> Floats:
        """Return the mean residual of homes with this covariance with the pool, given the other homes' sales."""
        is_own = home[:, None] == self.home
        own = is_own.any(axis=0).nonzero()[0]
        # One solve gives the precision's columns for those sales, and last the weights.
        sides = np.zeros((len(self.home), len(own) + 1), order="F")
        sides[own, np.arange(len(own))], sides[:, -1] = 1, self.residuals
        solved = lapack.dpotrs(self.root, sides, overwrite_b=True)[0]
        products, of_own, owner = covariance @ solved, solved[own], self.home[own]
        # Leaving a home out takes the inverse of its block of the precision.
        left_out = np.linalg.solve(of_own[:, :-1] * (owner[:, None] == owner), of_own[:, -1])
        return np.asarray(products[:, -1] - (products[:, :-1] * is_own[:, own]) @ left_out)


def solved_pools(kernel: Kernel, sales: Evidence, pools: Ints) -> Iterator[Pool]:
    """Yield a pool for each row of positions among the sales."""
    for start in range(0, len(pools), _POOLS_AT_ONCE):
        rows = pools[start : start + _POOLS_AT_ONCE]
        covariances = kernel.among(sales.points, rows)
        np.einsum("pii->pi", covariances)[:] += kernel.noise(sales.noise[rows])
        for own, covariance, root in zip(rows, covariances, np.linalg.cholesky(covariances), strict=True):
            yield Pool(sales.home[own], covariance, root.T, sales.residuals[own])


@dataclass(frozen=True)
class Neighbors:
    # The map's kernel and the line's. A model has only those that it needs.
    map_kernel: Kernel | None
    line_kernel: Kernel | None
    scores: Scores
    # For each sale, as in `Evidence`, and its own mean given the other homes' sales.
    residuals: Floats
    noise: Floats
    means: Floats
    # The weights of the pools of the map, or of the line if there is no map. They spare most homes a matrix solve.
    weights: Floats

    def kernel(self, is_mapped: bool) -> Kernel:
        kernel = self.map_kernel if is_mapped else self.line_kernel
        assert kernel
        return kernel

    def krige(
        self, kernel: Kernel, home: Ints, cells: Ints, pools: Ints, covariance: Floats, sales: Evidence
    ) -> Kriged:
        """Krige homes that are sorted by cell. `pools` are each one's positions in `sales`."""
        is_own, is_stored = sales.home[pools] == home[:, None], cells < len(self.weights)
        means = np.zeros(len(home))
        means[is_stored] = np.einsum("ij,ij->i", covariance[is_stored], self.weights[cells[is_stored]])
        unsolved = np.flatnonzero(is_own.any(axis=1) | ~is_stored)
        _, starts = np.unique(cells[unsolved], return_index=True)
        solved = solved_pools(kernel, sales, pools[unsolved[starts]])
        for pool, rows in zip(solved, np.split(unsolved, starts[1:]), strict=False):
            means[rows] = pool.means(covariance[rows], home[rows])
        return Kriged(means, variance_left(kernel, covariance, sales.noise[pools], is_own))


def variance_left(kernel: Kernel, covariance: Floats, noise: Floats, is_own: Bools) -> Floats:
    explained = covariance**2 * ~is_own / (kernel.variance + kernel.noise(noise))
    return np.asarray(kernel.variance - explained.max(axis=1))
