"""What both routes return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pyhousing.indices.paths import Path
from pyhousing.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Summary:
    """Posterior means, standard deviations and 95% intervals of some parameters."""

    mean: Floats
    std: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Posterior:
    """A fitted trend model.

    Attributes:
        path: Takes some trends, and returns their sum as a log index: `[0]` for the common trend, and
            `Model.members[segment]` for a segment's.
        sigmas: The standard deviations of the level's steps, the slope's if any, each cluster's, and last the noise.
            Where each element has its own, the average over those with pairs comes first.
        nu: The errors' degrees of freedom, or None for normal errors.
        residuals: Each pair's log return, less its index's.
        outlier_weights: Each pair's weight: about 1 for an ordinary one, and near 0 for an outlier.
        statistics: `dic`, `effective_parameters`, and measures of convergence.
        converged: Whether the chains mixed, or the search settled.
        covariance_of: Takes (trends, periods) loadings and each period's link period. Returns the covariance of
            the sum of the trends' changes since the link, times those loadings.
        draw_errors: Takes a number of draws, and returns the trends' errors as (draws, trends, periods).
    """

    path: Callable[[Sequence[int]], Path]
    sigmas: Sequence[Summary]
    nu: Summary | None
    residuals: Floats
    outlier_weights: Floats
    statistics: dict[str, float]
    converged: bool
    covariance_of: Callable[[Floats, Ints], Floats] | None = None
    draw_errors: Callable[[int], Floats] | None = None
