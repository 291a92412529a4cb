"""Moment estimators of rho in u = rho W u + e."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy import sparse

from pyhousing.numerics.arrays import Floats, chunks
from pyhousing.spatial.iv import Iv
from pyhousing.spatial.matrix import BLOCK_ROWS
from pyhousing.spatial.probes import probes
from pyhousing.spatial.weights import through_multiplier

# At 1 the process is undefined.
RHO_BOUND = 0.99


def _minimise(moments: Floats, weighting: Floats) -> float:
    """Return the rho that minimises the weighted moments, each a row of coefficients on 1, rho and rho^2."""
    products = moments.T @ weighting @ moments
    objective = Polynomial([np.fliplr(products).trace(2 - power) for power in range(5)])
    turns = [root.real for root in objective.deriv().roots() if abs(root.imag) < 1e-9]
    minima = [rho for rho in turns if abs(rho) < RHO_BOUND and objective.deriv(2)(rho) > 0]
    return float(min(minima or [-RHO_BOUND, RHO_BOUND], key=objective))


def _product(left: tuple[Floats, Floats], right: tuple[Floats, Floats]) -> list[float]:
    """Expand (a - rho b)'(c - rho d) in powers of rho."""
    (a, b), (c, d) = left, right
    return [float(a @ c), -float(a @ d + b @ c), float(b @ d)]


def _three_moments(weights: sparse.csr_array, residuals: Floats) -> tuple[Floats, Floats]:
    """Return Kelejian and Prucha's (1998) moments of e'e, (We)'We and e'We, and their weighting."""
    lagged = weights @ residuals
    own, near = (residuals, lagged), (lagged, weights @ lagged)
    moments = np.array([_product(own, own), _product(near, near), _product(own, near)]) / len(residuals)
    # The variance of e enters linearly, so it is projected out.
    loading = np.array([1, weights.data @ weights.data / len(residuals), 0])
    return moments, np.eye(3) - np.outer(loading, loading) / (loading @ loading)


@dataclass(frozen=True)
class Equation:
    """An estimate of rho solves e'Ae = 0, for a symmetric A. `slope` is that sum's, in rho."""

    rho: float
    errors: Floats
    times: Callable[[Floats], Floats]
    diagonal: Floats | float
    slope: float
    residual_df: int

    def variance(self, weights: sparse.csr_array, first: Iv, n_exogenous: int, is_iid: bool) -> float:
        """Return rho's variance: that of a quadratic form, plus what the first step's endogenous terms add."""
        squares = self.errors**2 * len(self.errors) / self.residual_df
        spread = np.sqrt(np.full_like(squares, squares.mean()) if is_iid else squares)
        signs = probes(len(squares))
        own = 2 * np.sum((spread[:, None] * self.times(spread[:, None] * signs)) ** 2)
        own += np.sum(self.diagonal**2 * (np.var(squares) - 2 * spread**4))
        pulled = self.times(self.errors[:, None])[:, 0]
        slopes = 2 * first.regressors.transposed_times(pulled - self.rho * (weights.T @ pulled))
        if len(slopes) > n_exogenous and abs(self.rho) < RHO_BOUND:
            on_u = first.instruments.at(first.inverse[n_exogenous:].T @ slopes[n_exogenous:])
            own += np.sum((spread * through_multiplier(lambda x: self.rho * (weights.T @ x), on_u)) ** 2)
        return float(own / self.slope**2) if self.slope else np.nan


def unweighted_equation(weights: sparse.csr_array, residuals: Floats) -> Equation:
    """Estimate rho from Kelejian and Prucha's three moments, equally weighted."""
    moments, weighting = _three_moments(weights, residuals)
    rho = _minimise(moments, weighting)
    slopes = moments @ [0, 1, 2 * rho]
    own, near, mutual = weighting @ slopes

    def times(values: Floats) -> Floats:
        lagged = weights @ values
        return np.asarray(
            own * values + weights.T @ (near * lagged + mutual / 2 * values) + mutual / 2 * lagged
        )

    diagonal = own + near * np.bincount(weights.indices, weights.data**2, len(residuals))
    errors = residuals - rho * (weights @ residuals)
    slope = float(slopes @ weighting @ slopes) * len(residuals)
    return Equation(rho, errors, times, diagonal, slope, len(residuals))


def _above_diagonal(block: sparse.csr_array, first_row: int) -> sparse.csr_array:
    rows = np.repeat(np.arange(first_row, first_row + block.shape[0], dtype=np.int32), np.diff(block.indptr))
    block.data[block.indices <= rows] = 0
    block.eliminate_zeros()
    return block.copy()


class RobustMoments:
    """Arraiz, Drukker, Kelejian and Prucha's (2010) two moments e'Ae, which allow unequal variances."""

    def __init__(self, weights: sparse.csr_array) -> None:
        self._weights = weights
        self._squares = np.bincount(weights.indices, weights.data**2, weights.shape[0])
        transposed = weights.T.tocsr()
        # The products of the two matrices' entries above the diagonal, which give every trace in the covariance.
        self._products = []
        for block in chunks(weights.shape[0], BLOCK_ROWS):
            shared, mutual = (
                _above_diagonal(each, block.start)
                for each in (transposed[block] @ weights, (weights[block] + transposed[block]) / 2)
            )
            both = shared.multiply(mutual)
            shared.data **= 2
            mutual.data **= 2
            self._products.append((block, [shared, both, mutual]))

    def _forms(self, values: Floats) -> list[Floats]:
        """Return A times the values. A is W'W without its diagonal, and then W made symmetric."""
        lagged, transposed = self._weights @ values, self._weights.T
        return [transposed @ lagged - self._squares * values, (lagged + transposed @ values) / 2]

    def _moments(self, residuals: Floats) -> Floats:
        own = (residuals, self._weights @ residuals)
        forms = zip(*map(self._forms, own), strict=True)
        return np.array([_product(own, each) for each in forms]) / len(residuals)

    def _covariance(self, residuals: Floats, rho: float, filtered_fit: Iv) -> Floats:
        """Return the covariance of root n times the moments, with what estimating the coefficients adds."""
        errors = residuals - rho * (self._weights @ residuals)
        squares = errors**2
        halves = sum(
            np.array([squares[block] @ (each @ squares) for each in own]) for block, own in self._products
        )
        traces = 2 * np.asarray(halves)[[[0, 1], [1, 2]]]
        slopes = -2 * filtered_fit.regressors.transposed_times(np.column_stack(self._forms(errors)))
        influence = filtered_fit.instruments.at(filtered_fit.inverse.T @ slopes)
        return np.asarray(2 * traces + influence.T @ (influence * squares[:, None])) / len(errors)

    def first_rho(self, residuals: Floats) -> float:
        return _minimise(self._moments(residuals), np.eye(2))

    def efficient_rho(self, residuals: Floats, first_rho: float, filtered_fit: Iv) -> float:
        weighting = np.linalg.pinv(self._covariance(residuals, first_rho, filtered_fit))
        return _minimise(self._moments(residuals), weighting)

    def rho_variance(self, residuals: Floats, rho: float, filtered_fit: Iv) -> float:
        slope = self._moments(residuals) @ [0, 1, 2 * rho]
        weighting = np.linalg.pinv(self._covariance(residuals, rho, filtered_fit))
        return float(1 / (slope @ weighting @ slope)) / len(residuals)
