"""The wild cluster bootstrap with the null imposed (Cameron, Gelbach and Miller 2008).

A resampled t statistic is a function of each cluster's score and cross-products, so the rows are read once.
Weights are Webb's six points, which give enough distinct draws from a handful of clusters.
"""

import numpy as np

from pyhousing.errors import FitError
from pyhousing.hedonic.design import Batches, Design
from pyhousing.hedonic.partialled import Partialled
from pyhousing.hedonic.solve import Solution
from pyhousing.inference import Resampled
from pyhousing.numerics.arrays import CONFIDENCE, Floats
from pyhousing.numerics.codes import summing_matrix

_WEBB = np.sqrt([0.5, 1, 1.5]) * np.array([[1], [-1]])
# The largest array that the bootstrap may hold (240 MB).
_MOST_ENTRIES = 30_000_000


def webb_weights(n_draws: int, n_clusters: int, seed: int) -> Floats:
    return np.random.default_rng(seed).choice(_WEBB.ravel(), (n_draws, n_clusters))


def wild_bootstrap(
    design: Design, batches: Batches, solution: Solution, contrasts: Floats, estimate: Floats
) -> Resampled:
    """Test each row of `contrasts` against zero, and invert the test for its interval."""
    assert design.cluster
    present = np.flatnonzero(solution.moments.counts.by_level[design.cluster.column])
    k = len(solution.terms)
    if len(present) * max(k * k, design.bootstrap) > _MOST_ENTRIES:
        raise FitError(
            f"With {len(present):,} clusters the bootstrap is too large, and not needed. Remove it."
        )
    scores, grams = np.zeros((len(present), k)), np.zeros((len(present), k, k))
    rows = Partialled(design, solution, np.eye(k))
    for batch in batches():
        both = rows(batch)
        regressors, residuals = both[:, :-1], both[:, -1]
        weighted = regressors * design.weights(batch)[:, None]
        clusters, summing = summing_matrix(np.searchsorted(present, batch[design.cluster.column]))
        for cluster, own in zip(clusters, np.split(summing.indices, summing.indptr[1:-1]), strict=True):
            scores[cluster] += residuals[own] @ weighted[own]
            grams[cluster] += regressors[own].T @ weighted[own]
    weights = webb_weights(design.bootstrap, len(present), design.seed)
    found = [
        _one_term(weights, scores, grams, solution.bread, *each)
        for each in zip(contrasts, estimate, strict=True)
    ]
    return Resampled(*np.array(found).T)


def _one_term(
    weights: Floats, scores: Floats, grams: Floats, bread: Floats, contrast: Floats, estimate: float
) -> tuple[float, float, float]:
    direction = bread @ contrast
    leverage, error = grams @ direction, np.linalg.norm(scores @ direction)
    if not error > 0:
        return np.nan, np.nan, np.nan

    def resampled(cluster_scores: Floats) -> tuple[Floats, Floats]:
        """Return each draw's change in the estimate, and its clusters' shares in that estimate's error."""
        own = weights * (cluster_scores @ direction)
        return own.sum(axis=1), own - (weights @ cluster_scores) @ (leverage @ bread).T

    # Under a null that lies t standard errors away, scores are these first ones plus t times the second.
    (change, shares) = resampled(scores)
    (change_per_t, shares_per_t) = resampled(leverage * error / (contrast @ direction))
    squares = [
        (shares**2).sum(axis=1),
        2 * (shares * shares_per_t).sum(axis=1),
        (shares_per_t**2).sum(axis=1),
    ]

    def p_value(t: float) -> float:
        variance = squares[0] + t * (squares[1] + t * squares[2])
        as_extreme = (change + t * change_per_t) ** 2 >= t**2 * variance * (1 - 1e-9)
        return float((as_extreme.sum() + 1) / (len(weights) + 1))

    def edge(sign: int) -> float:
        inside, outside = 0.0, 2.0 * sign
        while p_value(outside) > 1 - CONFIDENCE:
            inside, outside = outside, 2 * outside
            if abs(outside) > 1e4:
                return np.nan
        # Bisection, to a billionth of the bracket.
        for _ in range(30):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if p_value(middle) > 1 - CONFIDENCE else (inside, middle)
        return float(estimate - inside * error)

    return p_value(float(estimate / error)), edge(1), edge(-1)
