"""Summing rows into the covariance of a regression's estimates, before any correction for degrees of freedom.

A row's influence is how far its error moves each estimate. Each kind of sandwich is given the batches by `add`. It
then has a `covariance`, and for each term the `effective` number of the units that are taken to be independent.
"""

import numpy as np

from pyhousing.hedonic.design import Batch, Design, Key
from pyhousing.hedonic.solve import Solution
from pyhousing.inference.concentration import effective_clusters, effective_count, within_correlation
from pyhousing.numerics.arrays import Floats, chunks
from pyhousing.numerics.codes import Totals

_SCORES_AT_ONCE = 1 << 21


class BySale:
    """The covariance for independent sales. Under `iid`, it is for errors of variance 1 / `weight`."""

    def __init__(self, design: Design, n_terms: int) -> None:
        self._is_iid = design.errors == "iid"
        self._covariance, self._powers = np.zeros((n_terms, n_terms)), np.zeros((2, n_terms))

    def add(self, batch: Batch, influence: Floats, residuals: Floats) -> None:
        if self._is_iid:
            scores = influence / np.sqrt(batch["weight"])[:, None] if "weight" in batch else influence
        else:
            scores, squares = influence * residuals[:, None], influence**2
            self._powers += squares.sum(axis=0), np.einsum("ij,ij->j", squares, squares)
        self._covariance += scores.T @ scores

    def covariance(self) -> Floats:
        return self._covariance

    def effective(self) -> Floats:
        return np.full(len(self._covariance), np.inf) if self._is_iid else effective_count(*self._powers)


class ByCluster:
    """The clustered covariance, from each cluster's sums of influence."""

    def __init__(self, cluster: Key, solution: Solution) -> None:
        moments, n_terms = solution.moments, len(solution.terms)
        self._cluster, self._sizes = cluster, moments.counts.by_level[cluster.column]
        self._scores, self._own = np.zeros((2, n_terms, cluster.size))
        # A cluster's common error cancels where its level is absorbed, or those of the groups inside it.
        self._shared = None if moments.counts.nested_effects(cluster) else np.zeros((n_terms, cluster.size))
        self._residual_sums, self._squares = np.zeros(cluster.size), 0.0

    def add(self, batch: Batch, influence: Floats, residuals: Floats) -> None:
        clusters = batch[self._cluster.column].astype(np.intp)
        for term, column in enumerate(influence.T):
            np.add.at(self._scores[term], clusters, column * residuals)
            np.add.at(self._own[term], clusters, column * column)
            if self._shared is not None:
                np.add.at(self._shared[term], clusters, column)
        if self._shared is not None:
            np.add.at(self._residual_sums, clusters, residuals)
            self._squares += float(residuals @ residuals)

    def covariance(self) -> Floats:
        return self._scores @ self._scores.T

    def effective(self) -> Floats:
        return effective_clusters(
            self._own.T,
            None if self._shared is None else self._shared.T,
            within_correlation(self._residual_sums, self._sizes, self._squares),
        )


class ByClusterSparsely:
    """The clustered covariance for very many terms. It removes the effects from clusters' sums of the raw columns."""

    def __init__(self, design: Design, cluster: Key, solution: Solution) -> None:
        self._design, self._cluster, self._solution = design, cluster, solution
        self._group_means = solution.moments.group_means
        self._dense = np.zeros((len(design.variables) + 1, cluster.size))
        self._coded = Totals(cluster.size, int(design.offsets[-1]))
        # A group's residuals sum to zero, so a group inside one cluster adds nothing to it.
        is_crossing = design.within and design.within.column not in solution.moments.counts.nested_effects(
            cluster
        )
        self._crossing = design.within if is_crossing else None
        self._groups = Totals(cluster.size, self._crossing.size if self._crossing else 0)

    def add(self, batch: Batch, influence: Floats, residuals: Floats) -> None:
        clusters = batch[self._cluster.column].astype(np.intp)
        factors = self._design.weights(batch) * residuals
        for total, column in zip(self._dense, batch["dense"].T, strict=True):
            np.add.at(total, clusters, column * factors)
        self._coded.add_rows(clusters, self._design.sparse(batch), factors)
        if self._crossing:
            self._groups.add(clusters, batch[self._crossing.column], factors)

    def covariance(self) -> Floats:
        coded, groups, solution = self._coded.matrix(), self._groups.matrix(), self._solution
        meat = np.zeros_like(solution.bread)
        for block in chunks(self._cluster.size, _SCORES_AT_ONCE // len(solution.terms)):
            demeaned = coded[block] - groups[block] @ self._group_means if self._crossing else coded[block]
            scores = (self._dense[:, block].T @ solution.from_dense + demeaned @ solution.from_sparse)[:, :-1]
            meat += scores.T @ scores
        return np.asarray(solution.bread @ meat @ solution.bread)

    def effective(self) -> Floats:
        """Return an upper bound: the number of clusters that hold a categorical term's level."""
        n_cells, coded = self._design.offsets[len(self._design.all_blocks)], self._coded.matrix()
        selection = self._solution.from_sparse[:n_cells, :-1]
        counts = np.bincount(coded.indices, minlength=coded.shape[1])[:n_cells] @ selection
        return np.where(selection.any(axis=0), counts, np.inf)


Sandwich = BySale | ByCluster | ByClusterSparsely
