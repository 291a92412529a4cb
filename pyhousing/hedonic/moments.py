"""The first pass over the rows: cross-products, from which every coefficient follows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from pyhousing.hedonic.design import Batch, Batches, Design
from pyhousing.hedonic.tally import Tally
from pyhousing.numerics.arrays import Floats, Ints, chunks
from pyhousing.numerics.codes import Totals
from pyhousing.numerics.parallel import map_in_order

_GROUPS_AT_ONCE = 5_000
# Above this share of entries, dense products are the quicker.
_DENSE_SHARE = 0.1


@dataclass(frozen=True)
class Moments:
    """Weighted cross-products of the dense columns D and the sparse columns Z."""

    tally: Tally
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
        gram = self.sparse_sparse[rows][:, columns].toarray()
        for means, weights in self._blocks() if gram.size else ():
            gram -= means[:, rows].T @ (means[:, columns] * weights[:, None])
        return np.asarray(gram)

    def within_squares(self, columns: Ints) -> Floats:
        """Return its diagonal."""
        between = sum(weights @ means**2 for means, weights in self._blocks())
        return np.asarray(self.sparse_sparse.diagonal() - between)[columns]

    def _blocks(self) -> Iterator[tuple[sparse.csr_array | Floats, Floats]]:
        """The means can have nearly an entry for each sale, so they are never copied whole."""
        is_dense = self.group_means.nnz > _DENSE_SHARE * math.prod(self.group_means.shape)
        for block in chunks(len(self.group_weights), _GROUPS_AT_ONCE):
            means = self.group_means[block]
            yield means.toarray() if is_dense else means, self.group_weights[block]


def accumulate(design: Design, batches: Batches, threads: int) -> Moments:
    n_dense, n_sparse = len(design.variables) + 1, int(design.offsets[-1])
    totals = [
        np.zeros((n_dense, n_dense)),
        np.zeros((n_sparse, n_dense)),
        sparse.csr_array((n_sparse, n_sparse)),
    ]
    n_groups = design.within.size if design.within else 0
    tally, group_sums, group_weights = Tally(design), Totals(n_groups, n_sparse), np.zeros(n_groups)
    for batch, coded, products in map_in_order(partial(_products, design), batches(), threads):
        tally.add(batch)
        totals = [total + product for total, product in zip(totals, products, strict=True)]
        if design.within:
            groups, weights = batch[design.within.column], design.weights(batch)
            group_sums.add_rows(groups, coded, weights)
            np.add.at(group_weights, groups, weights)
    means = group_sums.matrix()
    means.data /= np.repeat(group_weights, np.diff(means.indptr))
    dense_dense, sparse_dense, sparse_sparse = totals
    return Moments(tally, dense_dense, sparse_dense, sparse_sparse, means, group_weights)


def _products(design: Design, batch: Batch) -> tuple[Batch, sparse.csr_array, list[Any]]:
    """Return the batch, its Z, and its D'WD, Z'WD and Z'WZ."""
    dense, coded, weights = batch["dense"], design.sparse(batch), design.weights(batch)
    is_weighted = design.pairwise or "weight" in batch
    weighted, turned = dense * weights[:, None] if is_weighted else dense, coded.T
    # Column by column, since SciPy would first copy the matrix row by row.
    by_coded = np.column_stack([turned @ column for column in weighted.T])
    return (
        batch,
        coded,
        [dense.T @ weighted, by_coded, turned.tocsr() @ (coded * weights[:, None] if is_weighted else coded)],
    )
