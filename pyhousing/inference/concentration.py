"""How many clusters or sales an estimate really rests on (Carter, Schnepel and Steigerwald 2017).

A sandwich error measures the noise only in the units that carry the estimate, and fitting takes away part of it. A
term that lives in one cluster is the extreme case: its residuals there sum to zero.
"""

import numpy as np

from pyhousing.numerics.arrays import Floats

# With fewer effective units than this, a sandwich's 95% interval covers under 93%.
ENOUGH = 18
ENOUGH_TO_BOOTSTRAP = 4


def effective_count(totals: Floats, squares: Floats) -> Floats:
    """Return the effective number of units, from the sum and sum of squares of their parts in a variance."""
    return np.asarray(totals**2 / np.maximum(squares, np.finfo(float).tiny))


def effective_clusters(own: Floats, shared: Floats | None, correlation: float) -> Floats:
    """Return each term's effective clusters, from (clusters, terms) sums of squared and of plain influence."""
    parts = own if shared is None else (1 - correlation) * own + correlation * shared**2
    return effective_count(parts.sum(axis=0), np.einsum("ij,ij->j", parts, parts))


def within_correlation(sums: Floats, sizes: Floats, squares: float) -> float:
    """Return the correlation of two residuals in one cluster, from each cluster's sum of residuals."""
    n_pairs = float(sizes @ (sizes - 1.0))
    if not n_pairs or not squares:
        return 0.0
    return float(np.clip((sums @ sums - squares) / n_pairs / (squares / sizes.sum()), 0, 1))


def semi_definite(covariance: Floats) -> Floats:
    """Set negative eigenvalues to zero if a variance is negative, as clustering in two ways can leave it."""
    if (np.diag(covariance) >= 0).all():
        return covariance
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)
