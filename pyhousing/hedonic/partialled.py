"""A batch's columns with every effect removed, for the passes after the solve."""

import numpy as np

from pyhousing.hedonic.design import Batch, Design
from pyhousing.hedonic.solve import Solution
from pyhousing.numerics.arrays import Floats

# Up to this many values (240 MB), the groups' shares are worked out once rather than for each batch.
_MOST_KEPT = 30_000_000


class Partialled:
    """Called on a batch, returns the kept terms times `mixing`, which may have no columns, and the residuals."""

    def __init__(self, design: Design, solution: Solution, mixing: Floats) -> None:
        mixing = np.column_stack(
            [np.vstack([mixing, np.zeros(mixing.shape[1])]), np.append(-solution.estimate, 1.0)]
        )
        self._design, self._group_means = design, solution.moments.group_means
        self._from_dense, self._from_sparse = solution.from_dense @ mixing, solution.from_sparse @ mixing
        is_small = len(solution.moments.group_weights) * mixing.shape[1] <= _MOST_KEPT
        self._from_group = (self._group_means @ self._from_sparse).T.copy() if is_small else None

    def __call__(self, batch: Batch) -> Floats:
        found, entries = self._from_dense.T @ batch["dense"].T, self._design.entries(batch)
        groups, from_group = self._design.groups(batch).astype(np.intp), self._from_group
        if from_group is None:
            present, groups = np.unique(groups, return_inverse=True)
            from_group = (self._group_means[present] @ self._from_sparse).T
        is_dummy = [(value == 1).all() for _, value in entries]
        # Column by column, which keeps each in the processor's cache.
        for column, by_cell, by_group in zip(found, self._from_sparse.T, from_group, strict=True):
            for (cell, value), dummy in zip(entries, is_dummy, strict=True):
                column += by_cell.take(cell) if dummy else by_cell.take(cell) * value
            if entries and self._design.within:
                column -= by_group.take(groups)
        return np.asarray(found.T)
