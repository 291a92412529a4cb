"""Tests for spatial dependence in least-squares residuals: Moran's I and the Lagrange multiplier tests."""

import numpy as np
from scipy import sparse, special

from pyhousing.numerics.arrays import Floats, chunks
from pyhousing.spatial.iv import Instruments
from pyhousing.spatial.matrix import BLOCK_ROWS


def morans_i(weights: sparse.csr_array, residuals: Floats) -> float:
    return float(
        len(residuals) / weights.sum() * (residuals @ (weights @ residuals)) / (residuals @ residuals)
    )


def dependence_tests(outcome: Floats, span: Instruments, weights: sparse.csr_array) -> dict[str, float]:
    """Return Moran's I with Cliff and Ord's moments, and the tests of Anselin, Bera, Florax and Yoon (1996)."""
    regressors, order = span.columns.for_lagging(weights)
    n, whitening, fitted = len(outcome), span.whitening[order], span.project(outcome)
    residuals, residual_df = outcome - fitted, n - len(span.kept)
    transposed, trace = weights.T.tocsr(), 0.0
    with_own, with_lagged = np.zeros((2, regressors.n_columns, regressors.n_columns))
    for block in chunks(n, BLOCK_ROWS):
        symmetric = (weights[block] + transposed[block]) / 2
        trace += 2 * float(symmetric.data @ symmetric.data)
        lagged = regressors.premultiplied(symmetric)
        with_own += regressors.rows(block).cross(lagged)
        with_lagged += lagged.cross(lagged)
    inside = whitening.T @ with_own @ whitening
    outside = float(np.vdot(whitening, with_lagged @ whitening))
    mean = -np.trace(inside) / residual_df
    second = (trace - 4 * outside + 2 * np.sum(inside**2) + np.trace(inside) ** 2) / (
        residual_df * (residual_df + 2)
    )
    moran = morans_i(weights, residuals)
    z = (moran * weights.sum() / n - mean) / np.sqrt(second - mean**2)

    variance, lagged_fit = residuals @ residuals / n, weights @ fitted
    error_score, lag_score = (residuals @ (weights @ values) / variance for values in (residuals, outcome))
    beyond = np.sum((lagged_fit - span.project(lagged_fit)) ** 2) / variance
    lagrange = {"lm_error": error_score**2 / trace, "lm_lag": lag_score**2 / (beyond + trace)}
    # The robust tests are undefined when the regressors explain the lag of the fitted values.
    if beyond > 1e-9 * trace:
        share = trace / (beyond + trace)
        lagrange["robust_lm_error"] = (error_score - share * lag_score) ** 2 / (trace * (1 - share))
        lagrange["robust_lm_lag"] = (lag_score - error_score) ** 2 / beyond
    tests = {"morans_i": moran, "morans_i_z": z, "morans_i_p_value": 2 * special.ndtr(-abs(z))}
    for name, statistic in lagrange.items():
        tests |= {name: statistic, f"{name}_p_value": special.chdtrc(1, statistic)}
    return tests
