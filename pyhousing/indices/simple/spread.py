"""Shrinking the variances of small cells towards those of their peers."""

import numpy as np

from pyhousing.numerics.arrays import Floats

# The peers' variance counts for this many degrees of freedom, so a cell of a few sales takes mostly theirs.
PEER_DEGREES = 20
# A cell counts for at most this many times the middle one, so that a wild price widens only its own interval.
_MOST_OVER_MIDDLE = 20


def pooled(variances: Floats, degrees: Floats, axis: int | None = None) -> Floats:
    """Return the mean of the variances, weighted by their degrees of freedom. It is NaN where none shows any noise."""
    is_known = np.isfinite(variances) & (degrees > 0)
    noisy = variances[is_known & (variances > 0)]
    cap = _MOST_OVER_MIDDLE * np.median(noisy) if len(noisy) else 0.0
    total = np.sum(np.where(is_known, degrees * np.minimum(variances, cap), 0), axis)
    return np.where(total > 0, total, np.nan) / np.sum(degrees * is_known, axis)


def shrunk(variances: Floats, degrees: Floats, peers: Floats) -> Floats:
    """Return each cell's variance drawn towards its peers', the more so the fewer degrees of freedom it has."""
    return (np.nan_to_num(variances) * degrees + PEER_DEGREES * peers) / (degrees + PEER_DEGREES)
