"""Estimating rho beside many effects.

Fitting an effect makes the residuals in its group sum to zero, so neighbours in one group look negatively related.
With P the projection on the K filtered columns, E(e'We) is not 0 but -sigma^2 tr(PW), and E(e'e) is sigma^2 (n - K).
"""

import numpy as np
from scipy import linalg, sparse

from pyhousing.numerics.arrays import Floats, chunks
from pyhousing.spatial.error_process import RHO_BOUND, Equation
from pyhousing.spatial.matrix import BLOCK_ROWS, Filtered, Matrix

# A bias of this share of a standard error costs a 95% interval one point.
_HARMLESS_BIAS = 0.3
# The moment is not linear in rho, so the search starts away from the bounds and takes short steps.
_FARTHEST_START, _LONGEST_STEP, _MOST_STEPS = 0.9, 0.4, 12


def is_biased(projected_trace: float, weights: sparse.csr_array) -> bool:
    """Whether tr(PW) is more than a harmless share of the spread of e'We."""
    # tr(WW) is at most tr(W'W), and for nearest neighbours about two thirds of it.
    return bool(projected_trace > _HARMLESS_BIAS * np.sqrt(1.67 * weights.data @ weights.data))


def _products(columns: Matrix, weights: sparse.csr_array) -> tuple[list[Floats], list[Floats]]:
    """With F = (I - rho W) X, return F'F and F'WF as polynomials in rho."""
    lagged = columns.premultiplied(weights)
    own, near, far, farthest = np.zeros((4, columns.n_columns, columns.n_columns))
    for block in chunks(len(columns), BLOCK_ROWS):
        plain, once, twice = columns.rows(block), lagged.rows(block), lagged.premultiplied(weights[block])
        own += plain.cross(once)
        near += once.cross(once)
        far += plain.cross(twice)
        farthest += once.cross(twice)
    return [columns.cross(columns), -own - own.T, near], [own, -near - far, farthest]


class _Residuals:
    """The residuals of least squares on the filtered columns, and their moment, at one rho."""

    def __init__(
        self, outcome: Floats, filtered: Filtered, products: tuple[list[Floats], list[Floats]]
    ) -> None:
        rho, weights = filtered.rho, filtered.weights
        self.rho, self._weights, self._filtered = rho, weights, filtered
        gram, near = (a + rho * (b + rho * c) for a, b, c in products)
        self._factor, self.residual_df = linalg.cho_factor(gram), len(outcome) - len(gram)
        self._offset = np.trace(linalg.cho_solve(self._factor, near)) / self.residual_df
        self.errors = self._left(outcome - rho * (weights @ outcome))
        self.moment = float(self.errors @ self._form(self.errors))

    def _left(self, values: Floats) -> Floats:
        return values - self._filtered @ linalg.cho_solve(
            self._factor, self._filtered.transposed_times(values)
        )

    def _form(self, values: Floats) -> Floats:
        return np.asarray((self._weights @ values + self._weights.T @ values) / 2 + self._offset * values)

    def times(self, values: Floats) -> Floats:
        return self._left(self._form(self._left(values)))


def projected_equation(start: float, outcome: Floats, columns: Matrix, weights: sparse.csr_array) -> Equation:
    """Estimate rho with the correction, by the secant method. The outcome is net of the endogenous terms."""
    columns = columns.for_lagging(weights)[0]
    products = _products(columns, weights)
    start = float(np.clip(start, -_FARTHEST_START, _FARTHEST_START))
    at = _Residuals(outcome, Filtered(columns, start, weights), products)
    spread = (at.errors @ at.errors) / at.residual_df * np.sqrt(2 * weights.data @ weights.data)
    slope = -spread * np.sqrt(2 * weights.data @ weights.data)
    for _ in range(_MOST_STEPS):
        step = np.clip(-at.moment / slope, -_LONGEST_STEP, _LONGEST_STEP)
        rho = float(np.clip(at.rho + step, -RHO_BOUND, RHO_BOUND))
        if rho == at.rho:
            break
        before, at = at, _Residuals(outcome, Filtered(columns, rho, weights), products)
        secant = (at.moment - before.moment) / (at.rho - before.rho)
        slope = secant if secant < 0 else slope / 10
        # The secant is trusted with the last hundredth of a standard error.
        if abs(at.moment) < 0.01 * spread:
            break
    rho = float(np.clip(at.rho - at.moment / slope, -RHO_BOUND, RHO_BOUND))
    return Equation(rho, at.errors, at.times, 0.0, slope, at.residual_df)
