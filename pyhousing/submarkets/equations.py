"""The submarkets' equations, with errors that allow for not knowing who belongs where (Louis 1982)."""

from itertools import pairwise

import numpy as np
from scipy import linalg

from pyhousing.inference import Coefficients, is_exact
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import summing_matrix
from pyhousing.numerics.linalg import conditioning, independent_columns

# Where less than this share of the information is left, the likelihood is too far from a parabola for an interval.
_LEAST_INFORMATION = 0.1


class _Equation:
    """Least squares with each sale weighted by its chance of belonging."""

    def __init__(self, regressors: Floats, outcome: Floats, weights: Floats) -> None:
        self.size = float(weights.sum())
        self.means = np.append(0, weights @ regressors / self.size)
        varies = np.ptp(regressors[weights > 1e-6 * weights.max()], axis=0) > 0
        self._regressors, self._varies = regressors, varies
        rooted = self._centred() * np.sqrt(weights)[:, None]
        gram = rooted.T @ rooted
        independent, self._mixing = independent_columns(gram, np.diag(gram)), np.eye(len(gram))
        is_kept = np.isin(np.arange(len(gram)), independent.kept)
        if (mixing := conditioning(gram, [rooted], is_kept, self.size * self.means**2)) is not None:
            self._mixing = mixing
            gram = (rooted @ self._mixing).T @ (rooted @ self._mixing)
            independent = independent_columns(gram, np.diag(gram))
        self.kept = independent.kept
        # In these columns the weighted cross-products are the identity.
        self.to_terms = self._mixing[np.ix_(self.kept, self.kept)] @ independent.whitening
        columns = self.columns()
        self.estimate = columns.T @ (weights * outcome)
        self.residuals = outcome - columns @ self.estimate
        self.squares = float(weights @ self.residuals**2)

    def _centred(self) -> Floats:
        return np.column_stack(
            [np.ones(len(self._regressors)), (self._regressors - self.means[1:]) * self._varies]
        )

    def columns(self) -> Floats:
        return np.asarray(self._centred()[:, self.kept] @ self.to_terms)


def fit_submarkets(
    regressors: Floats, outcome: Floats, names: list[str], membership: Floats, unit: Ints, n_shared: int
) -> tuple[list[Coefficients], bool]:
    """Return each submarket's equation, and whether they overlap too much for the intervals to hold.

    `membership` is (submarkets, units) chances. `n_shared` effects were taken off the outcome.
    """
    equations = [_Equation(regressors, outcome, chances[unit]) for chances in membership]
    if is_exact(sum(each.squares for each in equations), float(outcome @ outcome)):
        inflations, overlap = [np.full((len(each.kept),) * 2, np.nan) for each in equations], False
    else:
        inflations, overlap = _inflations(equations, membership, unit)
    found = []
    for each, inflation in zip(equations, inflations, strict=True):
        degrees = max(each.size * (1 - n_shared / len(outcome)) - len(each.kept), 1)
        own = Coefficients(
            [names[i] for i in each.kept], each.estimate, each.squares / degrees * inflation, degrees
        )
        found.append(own.mixed(each.to_terms).uncentred(each.means[each.kept], 0))
    return found, overlap


def _inflations(equations: list[_Equation], membership: Floats, unit: Ints) -> tuple[list[Floats], bool]:
    """Return each equation's covariance over what it would be with membership known.

    The information is that with membership known, less the variance of the scores over what membership might be.
    """
    count, n_units = membership.shape
    variance, summing = sum(each.squares for each in equations) / len(unit), summing_matrix(unit)[1]
    edges = np.cumsum([0, *(len(each.kept) for each in equations)])
    is_unsure, shares = membership.max(axis=0) < 1 - 1e-9, membership.mean(axis=1)
    summing = summing[is_unsure]

    def scores(k: int) -> tuple[Floats, Ints]:
        """Return the scores of the equation, log sigma and the log share, at unit information, and their places."""
        own = equations[k].residuals / np.sqrt(variance)
        by_sale = np.column_stack(
            [equations[k].columns() * own[:, None], (own**2 - 1) / np.sqrt(2 * len(unit))]
        )
        by_share = np.full(summing.shape[0], (n_units * shares[k]) ** -0.5)
        places = np.r_[edges[k] : edges[k + 1], edges[-1], edges[-1] + 1 + k]
        return np.column_stack([summing @ by_sale, by_share]), places

    # The shares are taken as free means of counts. That leaves the other parameters' covariance as it is.
    information, chances = np.eye(edges[-1] + 1 + count), membership[:, is_unsure]
    for k in range(count if is_unsure.any() else 0):
        one, rows = scores(k)
        for j in range(count):
            other, columns = scores(j)
            weights = chances[k] * ((k == j) - chances[j])
            information[np.ix_(rows, columns)] -= one.T @ (other * weights[:, None])
    values, vectors = linalg.eigh(information)
    covariance = (vectors / np.maximum(values, 1e-3)) @ vectors.T
    blocks = [covariance[start:end, start:end] for start, end in pairwise(edges)]
    return blocks, bool(values[0] < _LEAST_INFORMATION)
