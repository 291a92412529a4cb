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
    # The sum of the trends in these rows of the states.
    path: Callable[[Sequence[int]], Path]
    # As `Parameters.trends`, then the noise. Where each element has a sigma, the average over those
    # with pairs comes first.
    sigmas: Sequence[Summary]
    nu: Summary | None
    residuals: Floats
    outlier_weights: Floats
    statistics: dict[str, float]
    converged: bool
    # Takes (trends, periods) loadings and each period's link. Returns the covariance of the sum of the trends' changes
    # since the link, times those loadings.
    covariance_of: Callable[[Floats, Ints], Floats] | None = None
