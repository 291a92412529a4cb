"""What the sales around a home are like. A house fetches one price among cottages, and another among villas."""

import numpy as np
from scipy.spatial import distance

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Cells, Homes, in_chunks

N_SURROUNDINGS = 5
# Sales nearer than this share of a pool's radius count about equally.
_CORE = 1 / 7


class Surroundings:
    """Describes the sales near a home: what their features are worth, and how they differ from the model."""

    def __init__(self, sales: Homes, worth: Floats, residuals: Floats, unit: float, cells: Cells) -> None:
        """`worth` is that of the features and `residuals` are the trend model's. `unit` is a typical error."""
        self._sales, self._unit, self._cells = sales, unit, cells
        left = np.clip(residuals, -8 * unit, 8 * unit)
        self._terms = np.column_stack([worth, left, worth**2, left**2, worth * left])

    def of(self, homes: Homes, worth: Floats, codes: Ints) -> Floats:
        """Return (homes, N_SURROUNDINGS) in log price, from other homes' sales. `codes` are the homes' cells.

        They are the mean and spread of those sales' residuals, their features' mean worth, the home's less that, and
        what the local slope of residuals on worth makes of this gap.
        """
        usual, mean, squares, left_squares, products = self._means(homes, codes).T
        slope = (products - usual * mean) / (squares - usual**2 + 2 * self._unit**2)
        spread = np.sqrt(np.maximum(left_squares - mean**2, 0))
        return np.column_stack([mean, spread, usual, worth - usual, slope * (worth - usual)])

    def _means(self, homes: Homes, codes: Ints) -> Floats:
        sales, cells, means = self._sales, self._cells, np.empty((len(homes), self._terms.shape[1]))
        for pool, is_mapped, members in zip(cells.nearest, cells.is_mapped, cells.rows(codes), strict=True):
            for rows in in_chunks(members):
                weights = 1.0 * (homes.home[rows, None] != sales.home[pool])
                if is_mapped:
                    core = _CORE**2 * sales.place[pool].var(axis=0).sum() + 1e-6
                    weights /= 1 + distance.cdist(homes.place[rows], sales.place[pool], "sqeuclidean") / core
                totals = weights.sum(axis=1, keepdims=True)
                means[rows] = weights @ self._terms[pool] / np.where(totals > 0, totals, 1)
        return means
