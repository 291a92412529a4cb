"""Finding outliers among prices, for an index that is then fitted without them.

A Huber fit comes first, since least squares would lean towards the very prices that it should expose.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints

# A normal distribution's standard deviation, over the median of its absolute values.
DEVIATION_PER_MEDIAN = 1.4826
# Huber's constant, in standard deviations, which is 95% efficient for normal errors.
_HUBER = 1.345
# An outlier lies beyond this many standard deviations, as 1 in 16,000 normal errors does.
CUT = 4.0
# Where nearly all prices fit exactly, an ordinary one must not count as an outlier.
LEAST_CUT = np.log(1.25)
# With fewer degrees of freedom, the residuals' scale is too uncertain to drop anything by.
FEWEST_DEGREES = 10
# Reweighting ends after this many rounds, or when the weights typically change by under this share.
_MOST_ROUNDS, _SETTLED = 40, 2e-3


@dataclass(frozen=True)
class Trimmed:
    """The rows that are not outliers, and corrections to the variances of a fit on them."""

    is_kept: Bools
    # Prices near the cut cross it from one sample to the next, which least squares on the rest does not count.
    variance_factor: float = 1.0
    # One home's price can still be an outlier. This counts each outlier as a residual at the cut.
    noise_factor: float = 1.0


def trim_outliers(residuals_given: Callable[[Floats], Floats], strata: Ints, degrees: int) -> Trimmed:
    """Find the outliers, on a scale for each stratum. `residuals_given` refits with the weights that it is given."""
    weights = np.ones(len(strata))
    if degrees < FEWEST_DEGREES:
        return Trimmed(weights > 0)
    members = [np.flatnonzero(strata == each) for each in np.unique(strata)]
    cut = np.empty(len(strata))
    for _ in range(_MOST_ROUNDS):
        sizes = np.abs(residuals_given(weights))
        for rows in members:
            cut[rows] = max(
                CUT * DEVIATION_PER_MEDIAN * np.median(sizes[rows]) * np.sqrt(len(strata) / degrees),
                LEAST_CUT,
            )
        ratios = sizes / cut
        before, weights = weights, 1 / np.maximum(ratios * CUT / _HUBER, 1)
        if np.sqrt(np.mean(np.log(weights / before) ** 2)) < _SETTLED:
            break
    is_kept = ratios <= 1
    # Twice the cut times the density there, from the residuals within a quarter of it.
    crossing = min(2 * np.sum(np.abs(ratios - 1) < 0.25) / is_kept.sum(), 0.5)
    kept_squares = np.mean(sizes[is_kept] ** 2)
    noise_factor = np.mean(np.minimum(sizes, cut) ** 2) / kept_squares if kept_squares > 0 else 1.0
    return Trimmed(is_kept, float(1 / (1 - crossing) ** 2), float(noise_factor))
