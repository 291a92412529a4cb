"""FE and PD with one regressor, for many replications at once."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Estimates:
    """One entry per replication."""

    slope: Floats
    # By kind: iid, cluster, and paper_iid, the weighted least squares error that the paper uses for PD.
    errors: dict[str, Floats]


def estimate(x: Floats, y: Floats, sizes: Ints) -> dict[str, Estimates]:
    """Return the estimates of `fe` and `pd`. Both need only each cluster's centred sums of squares and products."""
    starts, n, g = sizes.cumsum() - sizes, int(sizes.sum()), len(sizes)
    x, y = (each - np.repeat(np.add.reduceat(each, starts, axis=1) / sizes, sizes, axis=1) for each in (x, y))
    xx, xy, yy = (np.add.reduceat(product, starts, axis=1) for product in (x * x, x * y, y * y))
    found = {}
    for name, weights in [("fe", np.ones(g)), ("pd", sizes.astype(float))]:
        information = xx @ weights
        slope = xy @ weights / information
        scores = xy - slope[:, None] * xx
        squares = np.maximum(yy - slope[:, None] * (xy + scores), 0) / (n - g - 1)
        variances = {
            "iid": squares.sum(axis=1) * (xx @ weights**2) / information**2,
            "paper_iid": squares @ weights / information,
            "cluster": g / (g - 1) * (n - 1) / (n - 2) * (scores**2 @ weights**2) / information**2,
        }
        found[name] = Estimates(slope, {kind: np.sqrt(variance) for kind, variance in variances.items()})
    return found
