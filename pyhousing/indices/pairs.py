"""The data that every repeat-sales estimator takes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import rows_by_code


@dataclass(frozen=True)
class Pairs:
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

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Bools | Ints | slice) -> Self:
        return replace(
            self, **{name: values[rows] for name, values in vars(self).items() if values is not None}
        )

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
