"""The data that every repeat-sales estimator takes."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints, Rows
from pyhousing.numerics.codes import rows_by_code


@dataclass(frozen=True)
class Pairs(Rows):
    """Repeat sales. Each array has one entry for each pair of sales of one home.

    Attributes:
        first, second: The periods of the two sales, counted from 0, with `first` < `second`.
        first_price, second_price: Their prices, both positive.
        segment: The home's segment of the market, counted from 0.
        weight: How much the pair counts in `fit_classic`. By default, all count alike.
    """

    first: Ints
    second: Ints
    first_price: Floats
    second_price: Floats
    segment: Ints
    weight: Floats | None = None

    @property
    def log_return(self) -> Floats:
        return np.log(self.second_price / self.first_price)

    def per_period(self, n_segments: int, n_periods: int) -> Ints:
        """Count the pairs with a sale in each segment (rows) and period (columns)."""
        cells = np.concatenate([self.segment * n_periods + period for period in (self.first, self.second)])
        return np.bincount(cells, minlength=n_segments * n_periods).reshape(n_segments, n_periods)

    def by_segment(self, n_segments: int) -> list[Ints]:
        """Return the rows of each segment."""
        return rows_by_code(self.segment, n_segments)
