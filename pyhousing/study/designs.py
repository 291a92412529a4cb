"""The data-generating processes (Zhang 2018, Table 2.2). Arrays are (replications, sales), sorted by cluster."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints

DesignName = Literal["panel", "clustered", "heteroscedastic"]
TRUE_SLOPE = 1.0


@dataclass(frozen=True)
class Cell:
    """One setting of the study.

    Attributes:
        design: In `panel` the regressor trends within a cluster, in `clustered` it has a part shared by the cluster,
            and in `heteroscedastic` the errors also grow with it.
        sizes: The number of sales in each cluster.
        regressor_correlation: Of the regressor within a cluster: its autocorrelation in the `panel` design.
        error_correlation: Of the errors within a cluster. The `heteroscedastic` design does not use it.
    """

    design: DesignName
    sizes: Ints
    regressor_correlation: float
    error_correlation: float


def draw(cell: Cell, replications: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return x and y."""
    sizes, rho = cell.sizes, cell.regressor_correlation

    def shared(variance: float) -> Floats:
        return np.repeat(random.normal(0, np.sqrt(variance), (replications, len(sizes))), sizes, axis=1)

    def own(variance: float) -> Floats:
        return np.sqrt(variance) * random.standard_normal((replications, int(sizes.sum())))

    if cell.design == "heteroscedastic":
        x = shared(2 * rho) + own(2 * (1 - rho))
        return x, 1 + TRUE_SLOPE * x + shared(1) + x * own(9)
    if cell.design == "panel":
        x = _trending(sizes, rho, replications, random)
    else:
        x = shared(20 * rho) + own(20 * (1 - rho))
    in_errors = cell.error_correlation
    return x, 1 + TRUE_SLOPE * x + shared(20 * in_errors) + own(20 * (1 - in_errors))


def _trending(sizes: Ints, rho: float, replications: int, random: np.random.Generator) -> Floats:
    """x_i = 0.3 i + rho x_(i-1) + a uniform shock, from an unobserved x_0 = 100 + 250 times such a shock."""
    starts = sizes.cumsum() - sizes
    x = random.uniform(-0.5, 0.5, (int(sizes.sum()), replications))
    x[starts] += 0.3 + rho * (100 + 250 * random.uniform(-0.5, 0.5, (len(sizes), replications)))
    for step in range(1, sizes.max()):
        rows = starts[sizes > step] + step
        x[rows] += 0.3 * (step + 1) + rho * x[rows - 1]
    return np.ascontiguousarray(x.T)
