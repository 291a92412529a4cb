"""What the models know of homes, sold or to be valued."""

from dataclasses import dataclass, replace

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints, Rows


@dataclass(frozen=True)
class Homes(Rows):
    # (n,): the date of the sale or of the valuation, in days since 1970.
    day: Ints
    # (n, numbers), NaN where missing.
    numbers: Floats
    # (n, categories) and (n, `by` columns). Codes count from 0, in the order of their labels. A label that no sale
    # has is negative: -1 less the number of labels before it.
    categories: Ints
    groups: Ints
    # (n, 2) in metres, NaN where missing.
    place: Floats
    # (n,): rows of one home share a number. A home that has not sold may have -1.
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

    def off_the_map(self) -> "Homes":
        return replace(self, place=np.full_like(self.place, np.nan))

    def with_codes(self, codes: Ints) -> "Homes":
        categories, groups = np.split(codes, [self.categories.shape[1]], axis=1)
        return replace(self, categories=categories, groups=groups)

    @property
    def is_located(self) -> Bools:
        return np.asarray(np.isfinite(self.place).all(axis=1))


def link_sales(home: Ints, day: Ints) -> Ints:
    """Return the position of each sale's home's latest sale on an earlier day, or -1. Sales are in order of date."""
    order = np.argsort(home, kind="stable")
    is_first = np.append(True, (np.diff(home[order]) != 0) | (np.diff(day[order]) != 0))
    before = np.maximum.accumulate(np.where(is_first, np.arange(len(order)), 0)) - 1
    previous = np.empty(len(order), np.int32)
    previous[order] = np.where((before >= 0) & (home[order[before]] == home[order]), order[before], -1)
    return previous


def in_chunks(rows: Ints, size: int = 2048) -> list[Ints]:
    """Split rows into chunks of at most this size, which bounds the memory that a step takes."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]
