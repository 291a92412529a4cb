"""The hierarchical repeat-sales model: its trends, its parameters and its likelihood.

Names follow Francke and van de Minne (2017, eqs. 5 to 8): a cluster is a `by` column, and an element is one of its
values. States are an array (trends, periods) whose first column is zero. Row 0 is the common trend. The elements
of each cluster follow, and those of the largest cluster come last.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pyhousing.indices.pairs import Pairs
from pyhousing.indices.trends.priors import MIN_NU, HalfT, PriorSet, Sigmas, papers_prior, typical_sigma
from pyhousing.numerics.arrays import Bools, Floats, Ints

# Goetzmann's drift is all but flat: its standard deviation is this much log price a year.
_DRIFT_PER_YEAR = 1.0


@dataclass(frozen=True)
class Specification:
    """The kind of trend model.

    Attributes:
        has_slope: Whether the common trend is a local linear one, or else a random walk with drift.
        heavy_tails: Whether errors are t distributed, or else normal.
        sigma_by_element: Whether each element's trend has a volatility of its own, or else each cluster's.
        noise_by_segment: Whether each segment's errors have a scale of their own.
        priors: `weak`, or those of the `paper` or of its `appendix`.
        years_per_period: The length of a period, which scales the weak priors.
    """

    has_slope: bool = True
    heavy_tails: bool = True
    sigma_by_element: bool = False
    noise_by_segment: bool = False
    priors: PriorSet = "weak"
    years_per_period: float = 0.25


@dataclass(frozen=True)
class Parameters:
    # The level, then the slope if there is one, then each cluster.
    trends: Sequence[Sigmas]
    noise: Sigmas
    log_excess_nu: float

    @property
    def nu(self) -> float:
        return MIN_NU + math.exp(self.log_excess_nu)


class Model:
    """A trend model with its data. A segment's log index is the common trend plus one trend from each cluster.

    Args:
        pairs: The repeat sales of all segments.
        n_periods: The length of the index.
        elements: (segments, clusters) codes from 0: each segment's area, type of home and so on. For a single
            trend, use shape (1, 0). `members[segment]` then lists the trends that add up to a segment's index.
        specification: The kind of trend and of errors.
    """

    def __init__(self, pairs: Pairs, n_periods: int, elements: Ints, specification: Specification) -> None:
        self.pairs = pairs
        self.n_periods = n_periods
        self.elements = elements
        self.specification = specification
        self.returns = pairs.log_return
        self.n_segments = len(elements)
        self.sizes = [int(column.max()) + 1 for column in elements.T]
        self.n_common = 1 + specification.has_slope
        self.order = sorted(range(len(self.sizes)), key=self.sizes.__getitem__)
        starts = dict(zip(self.order, np.cumsum([1, *sorted(self.sizes)]).tolist(), strict=False))
        self.rows = [np.arange(size) + starts[cluster] for cluster, size in enumerate(self.sizes)]
        self.n_trends = 1 + sum(self.sizes)
        self.n_eliminated = max(self.sizes, default=0)
        # The rows of the trends that add up to each segment's index.
        own_rows = [rows[column] for rows, column in zip(self.rows, elements.T, strict=True)]
        self.members = members = np.column_stack([np.zeros(self.n_segments, np.int64), *own_rows])
        entries = np.ones(members.size), members.ravel(), np.arange(0, members.size + 1, members.shape[1])
        self._to_trends = sparse.csc_array(entries, shape=(self.n_trends, self.n_segments))
        self._bought, self._sold = (pairs.segment * n_periods + each for each in (pairs.first, pairs.second))
        self.rows_by_segment = pairs.by_segment(self.n_segments)
        self.pairs_per_segment = np.bincount(pairs.segment, minlength=self.n_segments)

        steps = np.arange(n_periods - 1)
        difference = np.eye(len(steps)) - np.eye(len(steps), k=-1)
        self.walk_precision = difference.T @ difference
        # Common returns have covariance sigma_level^2 I + sigma_slope^2 K, as the slope starts at zero.
        # In K's eigenvectors they are independent, so the slope needs no states of its own.
        shared = np.minimum.outer(steps, steps) if specification.has_slope else np.ones_like(difference)
        loadings, vectors = np.linalg.eigh(shared)
        self.slope_loadings = np.where(loadings > 1e-9, loadings, 0.0)
        self.to_independent = vectors.T @ difference

    def initial(self) -> Parameters:
        spec = self.specification

        def sigmas(kind: str, count: int) -> Sigmas:
            typical = typical_sigma(kind, spec.years_per_period)
            log = np.full(count, math.log(typical / 2))
            if spec.priors != "weak":
                return Sigmas(log, papers_prior(spec.priors, kind))
            return Sigmas(log, HalfT(typical), log[0] if count > 1 else None)

        common = [sigmas(kind, 1) for kind in ("level", "slope")[: self.n_common]]
        clusters = [sigmas("cluster", size if spec.sigma_by_element else 1) for size in self.sizes]
        noise = sigmas("noise", self.n_segments if spec.noise_by_segment else 1)
        return Parameters([*common, *clusters], noise, math.log(2) if spec.heavy_tails else math.inf)

    def with_pairs(self) -> list[Bools]:
        """Mark the elements that have any pairs, for the level, the slope, each cluster and the noise."""
        by_cluster = [np.bincount(column, self.pairs_per_segment) > 0 for column in self.elements.T]
        return [*[np.ones(1, bool)] * self.n_common, *by_cluster, self.pairs_per_segment > 0]

    def step_variances(self, trends: Sequence[Sigmas]) -> tuple[Floats, Floats]:
        """Return the variances of the common trend's independent parts, and of each other trend's steps."""
        drift = (_DRIFT_PER_YEAR * self.specification.years_per_period) ** 2
        slope = trends[1].variance if self.n_common == 2 else drift
        common = trends[0].variance + self.slope_loadings * slope
        walks = np.empty(self.n_trends)
        for rows, sigmas in zip(self.rows, trends[self.n_common :], strict=True):
            walks[rows] = sigmas.variance
        return common, walks[1:]

    def predict(self, states: Floats) -> Floats:
        """Return each pair's expected log return."""
        levels = states[self.members].sum(axis=1).ravel()
        return np.asarray(levels[self._sold] - levels[self._bought])

    def to_states(self, values: Floats) -> Floats:
        """Sum values by pair into the states that they bear on. This is the transpose of `predict`."""
        size = self.n_segments * self.n_periods
        totals = np.bincount(self._sold, values, size) - np.bincount(self._bought, values, size)
        states: Floats = self._to_trends @ totals.reshape(self.n_segments, -1)
        states[:, 0] = 0
        return states

    def noise_variance(self, noise: Sigmas) -> Floats:
        """Return one value for all pairs, or one for each."""
        return noise.variance if len(noise.log) == 1 else noise.variance[self.pairs.segment]

    def log_likelihood(self, squares: Floats, log_noise: Floats, nu: float) -> Floats:
        """Return the log density of residuals with these squares, summed for each entry of `log_noise`."""
        is_shared = len(log_noise) == 1
        precision = np.exp(-2 * log_noise) / (1 if math.isinf(nu) else nu)
        terms = squares * (precision if is_shared else precision[self.pairs.segment])
        if math.isinf(nu):
            constant, power = -0.5 * math.log(2 * math.pi), 0.5
        else:
            constant = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(nu * math.pi)
            terms, power = np.log(1 + terms), (nu + 1) / 2
        if is_shared:
            return np.asarray(len(terms) * (constant - log_noise) - power * terms.sum())
        totals = np.bincount(self.pairs.segment, terms, self.n_segments)
        return np.asarray(self.pairs_per_segment * (constant - log_noise) - power * totals)

    def outlier_weights(self, squares: Floats, parameters: Parameters) -> Floats:
        """Return the expected weights of the normal mixture that makes the t distribution."""
        if math.isinf(nu := parameters.nu):
            return np.ones_like(squares)
        return (nu + 1) / (nu + squares / self.noise_variance(parameters.noise))
