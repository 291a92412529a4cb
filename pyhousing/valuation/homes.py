"""What the models know of homes, sold or to be valued."""

from dataclasses import dataclass, fields

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Homes:
    # (n,): the date of the sale or of the valuation, in days since 1970.
    day: Ints
    # (n, numbers), NaN where missing.
    numbers: Floats
    # (n, categories) and (n, `by` columns). Codes count from 0, and one that no sale has is -1.
    categories: Ints
    groups: Ints
    # (n, 2) in metres, NaN where missing.
    place: Floats
    # (n,): rows of one home share a number.
    home: Ints
    # (n,): the position among the sales of the home's previous sale, or -1.
    previous: Ints

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: Ints | Bools | slice) -> "Homes":
        return Homes(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def month(self) -> Ints:
        """Months since year 0."""
        return self.day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) + 1970 * 12

    @property
    def codes(self) -> Ints:
        return np.column_stack([self.categories, self.groups])

    @property
    def is_located(self) -> Bools:
        return np.asarray(np.isfinite(self.place).all(axis=1))
