"""The shape of the 95% margins of log values, from the sales' own errors. `calibration` sets their size."""

from dataclasses import dataclass
from functools import partial
from statistics import NormalDist

import numpy as np

from pyhousing.numerics.arrays import UPPER_QUANTILE, Floats
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.trees import Trees, fit_quantile

# A price that is further from its value is no market price, and no interval tries to hold it.
WILD = np.log(10)
NORMAL_MARGIN = NormalDist().inv_cdf(UPPER_QUANTILE)


@dataclass(frozen=True)
class Margins:
    below: Trees
    above: Trees

    def of(self, inputs: Floats, variance: Floats) -> Floats:
        """Return (rows, 2), below and above. `variance` is what the sales' own errors do not show, on each side."""
        shapes = np.column_stack([-self.below.predict(inputs), self.above.predict(inputs)])
        return np.hypot(np.maximum(shapes, self.below.unit), NORMAL_MARGIN * np.sqrt(variance))


def fit_margins(inputs: Floats, errors: Floats, n_codes: int, real_prices: Floats, threads: int) -> Margins:
    """Fit trees to the errors' lower and upper quantiles."""
    # Sales at either end of the prices count more. A miss makes a price extreme, so they would be covered least.
    ranks = (np.argsort(np.argsort(real_prices, kind="stable"), kind="stable") + 0.5) / len(errors)
    kept = np.abs(errors) < WILD
    weights = (1 + 3 * (2 * ranks - 1) ** 4)[kept]
    shares = (1 - UPPER_QUANTILE, UPPER_QUANTILE)
    fit = partial(fit_quantile, inputs[kept], errors[kept], n_codes, weights=weights)
    return Margins(*map_in_order(fit, shares, threads))
