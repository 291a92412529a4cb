"""Traces of large matrices that are known only by their products (Hutchinson)."""

import numpy as np

from pyhousing.numerics.arrays import Floats

# Up to this size, the identity matrix costs about as much as the probes.
_EXACT_POINTS = 600
# Rows times probes. The relative error of a trace is of the order of one over its root.
_PROBED_ENTRIES = 200_000


def probes(n: int) -> Floats:
    """Return Z such that the trace of Z'AZ estimates A's. It is exact for a small A, and its error falls with n."""
    if n <= _EXACT_POINTS:
        return np.eye(n)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (n, -(-_PROBED_ENTRIES // n)))
    return np.asarray(signs / np.sqrt(signs.shape[1]))
