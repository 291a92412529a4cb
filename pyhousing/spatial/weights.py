"""The spatial weights W, and solving with I - lambda W."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats, Ints

Kernel = Literal["inverse_square", "uniform"]


@dataclass(frozen=True)
class Neighbours:
    """Each point's neighbours as (points, k), nearest first. A missing one is -1, at an infinite distance."""

    index: Ints
    distance: Floats
    # (2, pairs): a point, and one beyond its k that is as near as its last.
    tied: Ints | None = None

    def weights(self, k: int, kernel: Kernel, min_distance: float) -> sparse.csr_array:
        """Return W for the k nearest, with the last place shared among all that tie for it.

        Rows sum to one, or to zero for a point with no neighbours.
        """
        index, distance = self.index[:, :k], np.maximum(self.distance[:, :k], min_distance)
        if kernel == "inverse_square" and not distance.all():
            raise FitError(
                f"{np.sum(distance[:, 0] == 0):,} sales share a point with another, so 1 / distance^2 is "
                "infinite. Set `neighbors.min_distance`, such as 10 (metres)."
            )
        present = index >= 0
        raw = 1 / distance**2 if kernel == "inverse_square" else present.astype(float)
        shares = raw / np.maximum(raw.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        points, others = np.empty((2, 0), np.int32) if self.tied is None else self.tied
        if len(points):
            is_last = self.distance[:, :k] == self.distance[:, k - 1 : k]
            n_last = is_last.sum(axis=1)
            shares *= np.where(
                is_last, (n_last / (n_last + np.bincount(points, minlength=len(index))))[:, None], 1
            )
        starts = np.append(0, present.sum(axis=1).cumsum()).astype(np.int32)
        shape = (len(index),) * 2
        nearest = sparse.csr_array((shares[present], index[present].astype(np.int32), starts), shape=shape)
        # SciPy would otherwise sort them in place later, while another thread may be reading.
        nearest.sort_indices()
        if not len(points):
            return nearest
        return nearest + sparse.csr_array((shares[points, k - 1], (points, others)), shape=shape)


def through_multiplier(spill_over: Callable[[Floats], Floats], values: Floats) -> Floats:
    """Solve (I - A) x = values iteratively, where `spill_over` multiplies by A."""
    operator = linalg.LinearOperator((len(values),) * 2, matvec=lambda x: x - spill_over(x), dtype=float)
    solution, failed = linalg.gmres(operator, values, rtol=1e-11, restart=40, maxiter=25)
    if failed:
        raise FitError("The first-step spatial lag is too near 1 to build optimal instruments. Use `gs2sls`.")
    return np.asarray(solution)
