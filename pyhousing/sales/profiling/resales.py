"""Consecutive sales of the same home in a sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pyhousing.numerics.arrays import Bools, Ints
from pyhousing.sales.profiling.sample import Column, Sample, joint_codes

# A share or a spread from fewer resales than this is mostly chance.
FEWEST_RESALES = 20
# A trait of a home changes between its sales at most this often, for each time that it differs between two homes.
_MOST_CHANGED = 0.3


@dataclass(frozen=True)
class Resales:
    # Rows of the sample.
    first: Ints
    second: Ints

    @classmethod
    def of(cls, sample: Sample, parts: Sequence[Column]) -> Self:
        """Pair the sales of each home. `parts` are the columns that together name one."""
        if not parts or not len(sample):
            return cls(np.empty(0, np.int64), np.empty(0, np.int64))
        home = joint_codes(*(part.codes for part in parts))
        order = np.lexsort((sample.price, sample.day, home))
        order = order[np.logical_or.reduce([part.codes[order] >= 0 for part in parts])]
        is_pair = (np.diff(home[order]) == 0) & (np.diff(sample.day[order]) > 0)
        return cls(order[:-1][is_pair], order[1:][is_pair])

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, pairs: Bools) -> "Resales":
        return Resales(self.first[pairs], self.second[pairs])

    def among(self, rows: Bools) -> "Resales":
        """Return the pairs that lie within these rows, numbered as in that part of the sample."""
        kept, numbers = self[rows[self.first] & rows[self.second]], rows.cumsum() - 1
        return Resales(numbers[kept.first], numbers[kept.second])

    def keep(self, column: Column) -> bool | None:
        """Whether homes keep their value of a column when they resell, far beyond chance. None if too few resell."""
        first, second = column.codes[self.first], column.codes[self.second]
        known = np.minimum(first, second) >= 0
        if known.sum() < FEWEST_RESALES:
            return None
        shares = np.bincount(np.append(first[known], second[known])) / (2 * known.sum())
        return bool(np.mean(first[known] != second[known]) <= _MOST_CHANGED * (1 - shares @ shares))

    def changes(self, values: Ints) -> Ints:
        return values[self.second] - values[self.first]
