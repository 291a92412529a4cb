"""Normal equations whose last term's levels are independent given the rest. The cost is linear in their number."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Floats


class Bordered:
    """Split into `shared` (shared, shared), `border` (levels, width, shared) and `blocks` (levels, width, width)."""

    def __init__(self, gram: sparse.csr_array, n_levels: int, width: int) -> None:
        start = gram.shape[0] - n_levels * width
        own, blocks = gram[start:, start:].tocoo(), np.zeros((n_levels * width, width))
        blocks[own.row, own.col % width] = own.data
        self.shared, self.blocks = gram[:start, :start].toarray(), blocks.reshape(n_levels, width, width)
        self.border = gram[start:, :start].toarray().reshape(n_levels, width, start)

    def inverse(self, shared_precision: Floats, block_precision: Floats) -> "Inverse":
        """Add the priors' precisions, and invert."""
        blocks = np.linalg.inv(self.blocks + block_precision)
        loadings = blocks @ self.border
        explained = self.border.reshape(-1, len(self.shared)).T @ loadings.reshape(-1, len(self.shared))
        return Inverse(np.linalg.inv(self.shared + shared_precision - explained), loadings, blocks)


@dataclass(frozen=True)
class Inverse:
    """A level's coefficients are minus its loadings times the shared ones, plus a part with covariance `blocks`."""

    shared: Floats
    loadings: Floats
    blocks: Floats

    def times(self, vector: Floats) -> Floats:
        start = len(self.shared)
        own = vector[start:].reshape(self.blocks.shape[:2])
        shared = self.shared @ (vector[:start] - np.tensordot(own, self.loadings, 2))
        return np.concatenate(
            [shared, ((self.blocks @ own[..., None])[..., 0] - self.loadings @ shared).ravel()]
        )

    @cached_property
    def summed_blocks(self) -> Floats:
        """The sum of the levels' covariances."""
        return np.sum(self.blocks + self.loadings @ self.shared @ self.loadings.swapaxes(1, 2), axis=0)

    def covariance(self, on_shared: Floats, on_block: Floats, shares: Floats) -> Floats:
        """Return that of `on_shared` times the shared coefficients plus `on_block` times the levels' weighted sum."""
        used = np.flatnonzero(shares)
        net = on_shared - on_block @ np.tensordot(shares[used], self.loadings[used], 1)
        own = np.tensordot(shares[used] ** 2, self.blocks[used], 1)
        return net @ self.shared @ net.T + on_block @ own @ on_block.T
