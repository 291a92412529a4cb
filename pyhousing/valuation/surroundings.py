"""What the sales around a home are like. A house fetches one price among cottages, and another among villas.

Only earlier sales count. A mean of all the other sales is their total less the home's own, so trees would learn to read
a sale's price from it.
"""

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Homes

# The columns of a home's surroundings: the mean and spread of the nearby sales' residuals, their features' mean worth,
# and the local slope of residuals on worth.
MEAN, SPREAD, USUAL_WORTH, SLOPE = range(4)
# Sales nearer than this share of a pool's radius count about equally.
_CORE = 1 / 7


class Surroundings:
    """Describes the sales near a home: what their features are worth, and how they differ from the model."""

    def __init__(self, sales: Homes, worth: Floats, residuals: Floats, unit: float) -> None:
        """`worth` is that of the features and `residuals` are the trend model's. `unit` is a typical error."""
        self._home, self._place, self._unit = sales.home, np.ascontiguousarray(sales.place.T), unit
        self._day = sales.day
        left = np.clip(residuals, -8 * unit, 8 * unit)
        self._terms = np.column_stack([worth, left, worth**2, left**2, worth * left])

    def of(self, homes: Homes, pools: Ints, is_mapped: bool) -> Floats:
        """Return (homes, 4) in log price, from the earlier sales of other homes in each one's pool."""
        weights = 1.0 * (homes.home[:, None] != self._home[pools]) * (homes.day[:, None] > self._day[pools])
        if is_mapped:
            east, north = (
                theirs[pools] - own[:, None] for theirs, own in zip(self._place, homes.place.T, strict=True)
            )
            core = _CORE**2 * (east.var(axis=1) + north.var(axis=1)) + 1e-6
            weights /= core[:, None] + east**2 + north**2
        totals = weights.sum(axis=1, keepdims=True)
        means = (weights[:, None] @ self._terms.take(pools, axis=0))[:, 0] / np.where(totals > 0, totals, 1)
        usual, mean, squares, left_squares, products = means.T
        slope = (products - usual * mean) / (squares - usual**2 + 2 * self._unit**2)
        return np.column_stack([mean, np.sqrt(np.maximum(left_squares - mean**2, 0)), usual, slope])
