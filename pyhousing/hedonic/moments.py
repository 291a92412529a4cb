"""The first pass over the rows: cross-products, from which every coefficient follows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from pyhousing.hedonic.counts import SampleCounts
from pyhousing.hedonic.design import Batch, Batches, Design
from pyhousing.numerics.arrays import Floats, Ints, chunks
from pyhousing.numerics.codes import Totals
from pyhousing.numerics.parallel import map_in_order

_GROUPS_AT_ONCE = 5_000
# Above this share of entries, dense products are the quicker.
_DENSE_SHARE = 0.1
# Up to this many sparse columns, all their cross-products at once are quicker than the few blocks that are needed.
_MOST_COLUMNS_AT_ONCE = 1_000


@dataclass(frozen=True)
class Moments:
    """Weighted cross-products of the dense columns D and the sparse columns Z."""

    counts: SampleCounts
    dense_dense: Floats
    sparse_dense: Floats
    sparse_sparse: sparse.csr_array
    # Means of Z by `within` group, and each group's total weight. They demean Z without making it dense.
    group_means: sparse.csr_array
    group_weights: Floats

    @property
    def total_weight(self) -> float:
        # Without groups, the first sparse column is the intercept.
        return float(self.group_weights.sum() or self.sparse_sparse[0, 0])

    def within_gram(self, rows: Ints, columns: Ints) -> Floats:
        """Return a block of Z'WZ for demeaned Z."""
        if self._whole_gram is not None:
            return self._whole_gram[np.ix_(rows, columns)]
        gram = self.sparse_sparse[rows][:, columns].toarray()
        for means in self._weighted_means() if gram.size else ():
            gram -= means[:, rows].T @ means[:, columns]
        return np.asarray(gram)

    def within_squares(self, columns: Ints) -> Floats:
        """Return these columns' entries on the diagonal of Z'WZ for demeaned Z."""
        if self._whole_gram is not None:
            return np.diag(self._whole_gram)[columns]
        between = sum((means**2).sum(axis=0) for means in self._weighted_means())
        return np.asarray(self.sparse_sparse.diagonal() - between)[columns]

    @cached_property
    def _whole_gram(self) -> Floats | None:
        if self.sparse_sparse.shape[0] > _MOST_COLUMNS_AT_ONCE:
            return None
        return np.asarray(
            self.sparse_sparse.toarray() - sum(means.T @ means for means in self._weighted_means())
        )

    def _weighted_means(self) -> Iterator[sparse.csr_array | Floats]:
        """Yield the means times the roots of their weights, in blocks: they can have nearly an entry per sale."""
        is_dense = self.group_means.nnz > _DENSE_SHARE * math.prod(self.group_means.shape)
        for block in chunks(len(self.group_weights), _GROUPS_AT_ONCE):
            means = self.group_means[block]
            means.data = means.data * np.repeat(np.sqrt(self.group_weights[block]), np.diff(means.indptr))
            yield means.toarray() if is_dense else means


def accumulate(design: Design, batches: Batches, threads: int) -> Moments:
    """Sum the cross-products, group means and level counts of all the batches."""
    n_dense, n_sparse = len(design.variables) + 1, int(design.offsets[-1])
    totals = [
        np.zeros((n_dense, n_dense)),
        np.zeros((n_sparse, n_dense)),
        sparse.csr_array((n_sparse, n_sparse)),
    ]
    n_groups = design.within.size if design.within else 0
    counts, group_sums, group_weights = SampleCounts(design), Totals(n_groups, n_sparse), np.zeros(n_groups)
    for batch, coded, products in map_in_order(partial(_products, design), batches(), threads):
        counts.add(batch)
        totals = [total + product for total, product in zip(totals, products, strict=True)]
        if design.within:
            groups, weights = batch[design.within.column], design.weights(batch)
            group_sums.add_rows(groups, coded, weights)
            np.add.at(group_weights, groups, weights)
    means = group_sums.matrix()
    means.data /= np.repeat(group_weights, np.diff(means.indptr))
    dense_dense, sparse_dense, sparse_sparse = totals
    return Moments(counts, dense_dense, sparse_dense, sparse_sparse, means, group_weights)


def _products(design: Design, batch: Batch) -> tuple[Batch, sparse.csr_array, list[Any]]:
    """Return the batch, its Z, and its D'WD, Z'WD and Z'WZ."""
    dense, coded, weights = batch["dense"], design.sparse(batch), design.weights(batch)
    is_weighted = design.pairwise or "weight" in batch
    weighted = dense * weights[:, None] if is_weighted else dense
    # Column by column, since SciPy would first copy the matrix row by row.
    transposed = coded.T
    by_coded = np.column_stack([transposed @ column for column in weighted.T])
    coded_coded = transposed.tocsr() @ (coded * weights[:, None] if is_weighted else coded)
    return batch, coded, [dense.T @ weighted, by_coded, coded_coded]
