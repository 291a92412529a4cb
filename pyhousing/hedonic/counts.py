"""Counting a regression's levels as its rows go by."""

from functools import cached_property

import numpy as np

from pyhousing.hedonic.design import Batch, Design, Key, n_rows
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.codes import Totals


class SampleCounts:
    """The sales in each level, the clusters that hold it, and which effects are nested in the clusters."""

    def __init__(self, design: Design) -> None:
        self._design = design
        keys = [*design.effects, design.group, design.cluster, *design.more_clusters]
        sizes = {key.column: key.size for key in keys if key}
        sizes |= {
            factor.column: len(factor.labels) for block in design.all_blocks for factor in block.factors
        }
        self.n_obs = 0
        # Sales by code, for each column of codes.
        self.by_level = {column: np.zeros(size, np.int64) for column, size in sizes.items()}
        n_cells = int(design.offsets[len(design.all_blocks)])
        self._by_cluster_and_cell = Totals(design.cluster.size if design.cluster else 1, n_cells)
        # The cluster of each level, for the effects that have not yet crossed clusters.
        self._cluster_by_level = {
            (key.column, cluster.column): np.full(key.size, -1)
            for key in design.effects
            for cluster in design.clusters
        }

    def nested_effects(self, *clusters: Key) -> set[str]:
        """Return the effects whose every level lies inside one of these clusters."""
        columns = [key.column for key in clusters]
        return {effect for effect, cluster in self._cluster_by_level if cluster in columns}

    @cached_property
    def support(self) -> Ints:
        """For each categorical term's column, how many clusters it occurs in or, without clusters, how many rows."""
        counts = self._by_cluster_and_cell.matrix()
        weights = None if self._design.cluster else counts.data
        return np.bincount(counts.indices, weights, counts.shape[1]).astype(np.int64)

    def add(self, batch: Batch) -> None:
        design, size = self._design, n_rows(batch)
        clusters = batch[design.cluster.column] if design.cluster else np.zeros(size, np.int32)
        self.n_obs += size
        for column, counts in self.by_level.items():
            np.add.at(counts, batch[column], 1)
        for block, offset in zip(design.all_blocks, design.offsets, strict=False):
            self._by_cluster_and_cell.add(clusters, block.cells(batch)[0] + offset, np.ones(size))
        for (effect, cluster), cluster_of in list(self._cluster_by_level.items()):
            if effect != cluster and not _is_still_nested(cluster_of, batch[effect], batch[cluster]):
                del self._cluster_by_level[effect, cluster]


def _is_still_nested(cluster_of: Ints, codes: Ints, clusters: Ints) -> bool:
    """Record each level's cluster in `cluster_of`, and return whether every level still has only one."""
    earlier = cluster_of[codes]
    cluster_of[codes] = clusters
    return not np.any((cluster_of[codes] != clusters) | ((earlier >= 0) & (earlier != clusters)))
