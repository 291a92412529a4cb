"""What the models know of homes, sold or to be valued, and which sales are near them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows
from pyhousing.numerics.codes import rows_by_code


@dataclass(frozen=True)
class Homes(Rows):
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


@dataclass(frozen=True)
class Cells:
    """Sales and homes in small groups, each with the sales that are nearest to its middle."""

    of_sales: Ints
    of_homes: Ints
    # For each cell: positions among the sales, nearest first, and whether nearness is on the map.
    nearest: Sequence[Ints]
    is_mapped: Bools

    def rows(self, codes: Ints) -> list[Ints]:
        """Return each cell's positions in `of_sales` or `of_homes`."""
        return rows_by_code(codes, len(self.nearest))


def in_chunks(rows: Ints, size: int = 2048) -> list[Ints]:
    """Split rows into chunks of at most this size, which bounds the memory that a step takes."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]
