"""The 95% margins of log values: their shape from the sales' own errors, and their size from later sales'."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pyhousing.inference import critical_value
from pyhousing.numerics.arrays import CONFIDENCE, UPPER_QUANTILE, Floats
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.trees import Trees, fit_quantile

# A price that is further from its value is no market price, and no interval tries to hold it.
WILD = np.log(10)


@dataclass(frozen=True)
class Margins:
    below: Trees
    above: Trees

    def of(self, inputs: Floats, variance: Floats) -> Floats:
        """Return (rows, 2). `variance` is that of what the sales' own errors do not show."""
        shapes = np.column_stack([-self.below.predict(inputs), self.above.predict(inputs)])
        return np.hypot(
            np.maximum(shapes, self.below.unit), critical_value(np.inf) * np.sqrt(variance)[:, None]
        )


def fit_margins(inputs: Floats, errors: Floats, n_codes: int, real_prices: Floats, threads: int) -> Margins:
    """Fit trees to the errors' lower and upper quantiles."""
    # Sales at either end of the prices count more. A miss makes a price extreme, so they would be covered least.
    ranks = (np.argsort(np.argsort(real_prices, kind="stable"), kind="stable") + 0.5) / len(errors)
    kept = np.abs(errors) < WILD
    weights = (1 + 3 * (2 * ranks - 1) ** 4)[kept]
    shares = (1 - UPPER_QUANTILE, UPPER_QUANTILE)
    fit = partial(fit_quantile, inputs[kept], errors[kept], n_codes, weights=weights)
    return Margins(*map_in_order(fit, shares, threads))


def stretch(errors: Floats, margins: Floats) -> float:
    """Return the split-conformal factor that makes the margins hold 95% of such errors."""
    scores = np.sort(np.maximum(-errors / margins[:, 0], errors / margins[:, 1])[np.abs(errors) < WILD])
    rank = int(np.ceil(CONFIDENCE * (len(scores) + 1)))
    return float(scores[min(rank, len(scores)) - 1]) if len(scores) else 1.0
