"""Two-stage least squares with sparse dummies, its errors, and tests of its instruments."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse, special

from pyhousing.errors import FitError
from pyhousing.inference.concentration import effective_clusters, semi_definite, within_correlation
from pyhousing.numerics.arrays import Floats, Ints, chunks
from pyhousing.numerics.codes import summing_matrix
from pyhousing.numerics.linalg import independent_columns
from pyhousing.spatial.matrix import BLOCK_ROWS, Filtered, Matrix

# A term is not identified when less than this share of its fitted values is apart from the earlier terms'.
_UNIDENTIFIED = 1e-7


class Instruments:
    """The space that instruments span.

    Args:
        columns: The instruments. Collinear ones add nothing, and are passed over.
    """

    def __init__(self, columns: Matrix) -> None:
        gram = columns.cross(columns)
        independent = independent_columns(gram, np.diag(gram))
        self.columns, self.kept, self.dropped = columns, independent.kept, independent.dropped
        # columns @ whitening is an orthonormal basis.
        self.whitening = np.zeros((len(gram), len(self.kept)))
        self.whitening[self.kept] = independent.whitening

    def coordinates(self, other: Matrix | Floats) -> Floats:
        """Return the other columns' projection, in an orthonormal basis of this space."""
        products = (
            self.columns.cross(other) if isinstance(other, Matrix) else self.columns.transposed_times(other)
        )
        return self.whitening.T @ products

    def coordinates_of_lag(self, other: Matrix, weights: sparse.csr_array) -> Floats:
        """Return the coordinates of W times the other matrix."""
        other, order = other.for_lagging(weights)
        products = np.zeros((self.columns.n_columns, other.n_columns))
        for block in chunks(len(other), BLOCK_ROWS):
            products[:, order] += self.columns.rows(block).cross(other.premultiplied(weights[block]))
        return self.whitening.T @ products

    def at(self, coordinates: Floats) -> Floats:
        """Return the columns that have these coordinates."""
        return self.columns @ (self.whitening @ coordinates)

    def project(self, values: Floats) -> Floats:
        return self.at(self.coordinates(values))


@dataclass(frozen=True)
class Iv:
    """A two-stage least squares fit.

    Attributes:
        instruments: The span of the instruments.
        regressors: The regressors.
        coordinates: The regressors, projected on an orthonormal basis of that span.
        inverse: The pseudo-inverse of `coordinates`.
        estimate: The coefficients.
        residuals: The outcome less the regressors times the coefficients.
    """

    instruments: Instruments
    regressors: Matrix | Filtered
    coordinates: Floats
    inverse: Floats
    estimate: Floats
    residuals: Floats

    def influence(self, terms: Ints) -> Floats:
        """Return (rows, terms): each estimate's error is this column times the true errors."""
        return self.instruments.at(self.inverse[terms].T)


def two_stage(outcome: Floats, regressors: Matrix, instruments: Instruments) -> Iv:
    return second_stage(outcome, regressors, instruments, instruments.coordinates(regressors))


def second_stage(
    outcome: Floats, regressors: Matrix | Filtered, instruments: Instruments, coordinates: Floats
) -> Iv:
    """Finish two-stage least squares, given the regressors' `coordinates` in the instruments' span."""
    norms = np.linalg.norm(coordinates, axis=0)
    is_identified = len(coordinates) >= len(norms) and norms.all()
    if is_identified:
        orthogonal, triangular = np.linalg.qr(coordinates / norms)
        is_identified = np.abs(np.diag(triangular)).min() > _UNIDENTIFIED
    if not is_identified:
        raise FitError(
            "The instruments are collinear, too few, or unrelated to an endogenous term. Each endogenous "
            "term needs an instrument of its own that is no regressor; the spatial lag's come from the "
            "regressors that differ between neighbours."
        )
    inverse = linalg.solve_triangular(triangular, orthogonal.T) / norms[:, None]
    estimate = inverse @ instruments.coordinates(outcome)
    return Iv(instruments, regressors, coordinates, inverse, estimate, outcome - regressors @ estimate)


@dataclass(frozen=True)
class Errors:
    """What standard errors may assume: one variance, or independence of rows or of clusters.

    Attributes:
        is_iid: Whether all errors are independent with one variance.
        clusters: As (clusters, rows), ones for each cluster's rows. Without it, rows are independent.
        overlap: Where rows lie in two clusters, the sets of rows that share both and so were counted twice.
        of_sales: Whether the clusters are single sales, which a few rows of differences share.
    """

    is_iid: bool = True
    clusters: sparse.csr_array | None = None
    overlap: sparse.csr_array | None = None
    of_sales: bool = False

    @classmethod
    def of_pairs(cls, earlier: Ints, later: Ints, of_sales: bool) -> "Errors":
        """Return the errors of differences. Two are related if an end of each lies in the same cluster."""
        rows, spans_two = np.arange(len(later)), earlier != later
        present, summing = summing_matrix(np.append(later, earlier[spans_two]))
        pair = np.minimum(earlier, later).astype(np.int64) * (present.max() + 1) + np.maximum(earlier, later)
        identity = sparse.eye_array(len(rows), format="csr")
        overlap = summing_matrix(pair[spans_two])[1] @ identity[spans_two]
        return cls(False, summing @ identity[np.append(rows, rows[spans_two])], overlap, of_sales)

    @property
    def n_clusters(self) -> int | None:
        return None if self.clusters is None or self.of_sales else int(self.clusters.shape[0])

    def variance(self, influence: Floats, residuals: Floats) -> Floats:
        """Return the covariance of influence' @ errors."""
        if self.is_iid:
            return np.asarray(influence.T @ influence * (residuals @ residuals) / len(residuals))
        scores = influence * residuals[:, None]
        sums = scores if self.clusters is None else self.clusters @ scores
        counted_twice = scores[:0] if self.overlap is None else self.overlap @ scores
        return semi_definite(sums.T @ sums - counted_twice.T @ counted_twice)

    def effective(self, influence: Floats, residuals: Floats) -> Floats:
        """Return how many clusters or rows each of those variances rests on."""
        if self.is_iid:
            return np.full(influence.shape[1], np.inf)
        if self.clusters is None:
            return effective_clusters(influence**2, None, 0)
        sizes = self.clusters.sum(axis=1)
        correlation = within_correlation(
            self.clusters @ residuals, sizes, float(np.sum(self.clusters @ residuals**2))
        )
        return effective_clusters(self.clusters @ influence**2, self.clusters @ influence, correlation)


def _orthogonal_complement(coordinates: Floats) -> Floats:
    """Return an orthonormal basis of what the instruments span beyond these fitted regressors."""
    return np.linalg.qr(coordinates, mode="complete")[0][:, coordinates.shape[1] :]


def first_stage_f(fit: Iv, term: int, errors: Errors) -> float:
    """Return how strongly the instruments move one endogenous term, given all the others.

    With i.i.d. errors this is Sanderson and Windmeijer's conditional F. Otherwise the noise is measured as
    in Montiel Olea and Pflueger's effective F, which also holds with more instruments than clusters.
    """
    others = np.delete(fit.coordinates, term, axis=1)
    # The combination of regressors that is left when the term is regressed on the others.
    combination = fit.inverse @ fit.inverse[term]
    partialled = fit.regressors @ (combination / combination[term])
    excluded, residuals = _orthogonal_complement(others), partialled - fit.instruments.project(partialled)
    noise = np.trace(errors.variance(fit.instruments.at(excluded), residuals))
    correction = 1 - (1 / errors.n_clusters if errors.n_clusters else len(others) / len(residuals))
    explained = np.sum((fit.coordinates[:, term] @ excluded) ** 2)
    return float(correction * explained / noise) if noise > 0 else np.inf


def overidentification(fit: Iv, errors: Errors) -> dict[str, float]:
    """Return Sargan's test that the spare instruments are unrelated to the errors, or its robust score form."""
    surplus = fit.instruments.at(_orthogonal_complement(fit.coordinates))
    degrees = surplus.shape[1]
    # With as many restrictions as clusters, the statistic is the number of clusters whatever the data.
    if not 0 < degrees < (errors.n_clusters or np.inf) / 2:
        return {}
    scores = fit.residuals @ surplus
    statistic = float(scores @ np.linalg.lstsq(errors.variance(surplus, fit.residuals), scores)[0])
    return {
        "overid_statistic": statistic,
        "overid_df": degrees,
        "overid_p_value": special.chdtrc(degrees, statistic),
    }
