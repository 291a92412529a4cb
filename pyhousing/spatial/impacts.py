"""Direct, indirect and total impacts in a model with a spatial lag (LeSage and Pace 2009)."""

import numpy as np
from scipy import sparse

from pyhousing.inference import Band
from pyhousing.numerics.arrays import Floats
from pyhousing.spatial.probes import probes

_DRAWS = 4_000
_MAX_POWER = 200


def _power_series(weights: sparse.csr_array, largest_lag: float) -> tuple[Floats, Floats]:
    """Return the mean diagonal entry and the mean row sum of each power of W that matters."""
    n = weights.shape[0]
    signs = probes(n)
    powered, diagonals, sums = np.column_stack([signs, np.ones(n)]), [1.0], [1.0]
    for power in range(1, _MAX_POWER + 1):
        powered = weights @ powered
        diagonals.append(float(np.einsum("ij,ij", signs, powered[:, :-1])) / n)
        sums.append(powered[:, -1].mean())
        if power >= 2 and largest_lag**power < 1e-4:
            break
    diagonals[1:3] = 0.0, weights.multiply(weights.T).sum() / n
    return np.array(diagonals), np.array(sums)


def _summed(series: Floats, lag: Floats) -> Floats:
    """Sum the series in lambda, with its last coefficient standing for all later ones."""
    return np.polynomial.polynomial.polyval(lag, series) + series[-1] * lag ** len(series) / (1 - lag)


def impacts(weights: sparse.csr_array, estimate: Floats, covariance: Floats) -> dict[str, Band]:
    """Return each term's effect on a home's own price (`direct`), on all others (`indirect`), and their `total`.

    The last estimate is the lag, which must lie inside -1 to 1. Intervals come from seeded draws, and are withheld if
    over 1% fall outside that range, where impacts are unbounded.
    """
    errors = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(errors, errors))
    normals = np.random.default_rng(0).standard_normal((_DRAWS // 2, len(estimate)))
    shocks = normals @ (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T * errors
    draws = np.vstack([estimate, estimate + shocks, estimate - shocks])
    draws = draws[is_stable := np.abs(draws[:, -1]) < 1]
    lags = draws[:, -1]
    diagonals, sums = _power_series(weights, float(np.quantile(np.abs(lags), 0.975)))
    direct, total = (draws[:, :-1] * _summed(series, lags)[:, None] for series in (diagonals, sums))

    def band(found: Floats) -> Band:
        spread = Band.of_draws(found[1:] if is_stable.mean() >= 0.99 else np.full_like(found, np.nan))
        return Band(found[0], spread.low, spread.high)

    return {"direct": band(direct), "indirect": band(total - direct), "total": band(total)}
