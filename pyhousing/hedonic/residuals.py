"""The second pass over the rows: the sums of residuals that errors and statistics need."""

import numpy as np

from pyhousing.hedonic.design import Batch, Batches, Design
from pyhousing.hedonic.partialled import Partialled
from pyhousing.hedonic.sandwich import ByCluster, ByClusterSparsely, BySale, Sandwich
from pyhousing.hedonic.solve import Solution
from pyhousing.inference.concentration import semi_definite
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.parallel import map_in_order

# Beyond this many sales, or clusters, times terms, summing influences by cluster takes too long or too much memory.
_MOST_INFLUENCES, _MOST_SUMS = 1_000_000_000, 20_000_000


class PairDifferences:
    """Sums by location, from which the squared differences of all its pairs follow (eq. 1.7)."""

    def __init__(self, n_groups: int) -> None:
        self._sums, self._squares = np.zeros(n_groups), np.zeros(n_groups)

    def add(self, groups: Ints, values: Floats) -> None:
        np.add.at(self._sums, groups, values)
        np.add.at(self._squares, groups, values**2)

    def nugget_effect(self, sizes: Ints) -> float:
        """Return half the mean squared difference between two sales at one location (eq. 1.3)."""
        ordered_pairs = float(sizes @ (sizes - 1))
        squares = float(sizes @ self._squares - self._sums @ self._sums)
        return squares / ordered_pairs if ordered_pairs else np.nan


class ResidualSums:
    """The estimates' covariance before any correction, and the sums of squares, from one pass over the rows."""

    def __init__(self, design: Design, batches: Batches, solution: Solution, threads: int) -> None:
        sandwiches, n_groups = _sandwiches(design, solution), design.group.size if design.group else 0
        is_sparse = all(isinstance(each, ByClusterSparsely) for each in sandwiches)
        rows = Partialled(design, solution, solution.bread[:, :0] if is_sparse else solution.bread)

        def influences(batch: Batch) -> tuple[Batch, Floats, Floats]:
            found = rows(batch)
            if design.pairwise or "weight" in batch:
                found[:, :-1] *= design.weights(batch)[:, None]
            return batch, found[:, :-1], found[:, -1]

        self.outcome_pairs, self.residual_pairs = PairDifferences(n_groups), PairDifferences(n_groups)
        of_residuals, of_outcome, self.raw_squares = np.zeros(3), np.zeros(3), 0.0
        for batch, influence, residuals in map_in_order(influences, batches(), threads):
            for sandwich in sandwiches:
                sandwich.add(batch, influence, residuals)
            weights, squares = design.weights(batch), residuals**2
            outcome = batch["outcome"] - design.outcome_mean
            of_residuals += squares.sum(), np.sum(batch.get("weight", 1) * squares), weights @ squares
            of_outcome += weights.sum(), weights @ outcome, weights @ outcome**2
            self.raw_squares += float(batch["outcome"] @ batch["outcome"])
            if design.group:
                self.outcome_pairs.add(batch[design.group.column], outcome)
                self.residual_pairs.add(batch[design.group.column], residuals)
        # Unweighted, with the user's weights, and with the group sizes of `pd` too.
        self.squares, self.scaled_squares, self.weighted_squares = of_residuals.tolist()
        total_weight, outcome_sum, outcome_squares = of_outcome.tolist()
        # The outcome's weighted sum of squares about its mean. `raw_squares` is its plain one about zero.
        self.total_squares = outcome_squares - outcome_sum**2 / total_weight
        ways, crossed = sandwiches[:2], sandwiches[2:]
        covariance = sum(each.covariance() for each in ways) - sum(each.covariance() for each in crossed)
        self.covariance = semi_definite(np.asarray(covariance))
        self.effective = np.min([each.effective() for each in ways], axis=0)


def _sandwiches(design: Design, solution: Solution) -> list[Sandwich]:
    n_terms = len(solution.terms)
    if not design.cluster:
        return [BySale(design, n_terms)]
    is_small = solution.moments.counts.n_obs * n_terms <= _MOST_INFLUENCES
    return [
        ByCluster(key, solution)
        if is_small and key.size * n_terms <= _MOST_SUMS
        else ByClusterSparsely(design, key, solution)
        for key in [design.cluster, *design.more_clusters]
    ]
