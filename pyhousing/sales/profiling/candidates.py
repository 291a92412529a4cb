"""The columns that may be controls, and the form that each would take."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.sample import Column, Sample, joint_codes, share_within
from pyhousing.sales.profiling.vocabulary import suggests

_FEW_LEVELS = 40

# `age` is the year of sale less the column.
Form = Literal["levels", "log", "age", "linear"]


@dataclass(frozen=True)
class Candidate:
    column: Column
    form: Form
    # Within a building, time and age are one, so its ageing would count as a fall in prices.
    fixes_age: bool = False

    def values(self, sample: Sample) -> Floats:
        """Return a numeric control's values, with NaN where it is missing."""
        numbers = self.column.numbers
        assert numbers is not None
        if self.form == "age":
            return np.where(numbers > 0, sample.month // 12 - numbers, np.nan)
        return self.column.logs if self.form == "log" else numbers

    def term(self, sample: Sample) -> Term:
        if self.form == "levels":
            return Term(codes=self.column.codes + 1)
        return Term.of_numbers(self.values(sample), is_curved=self.form != "log")

    def on(self, sample: Sample) -> "Candidate":
        """Return the same control for other rows of the register."""
        return replace(self, column=sample.columns[self.column.name])


def candidates(
    sample: Sample, size: Column | None, built: Column | None, left_out: Collection[str]
) -> list[Candidate]:
    found = list(_by_kind(sample, size, built, left_out))
    ages = [each.values(sample) for each in found if each.form in ("age", "linear")]
    # An age may be as at the sale, or as at one date for all.
    cohorts = [years for age in ages for years in (sample.month // 12 - age, age)]
    usable = []
    for each in found:
        codes = (
            each.column.codes + 1
            if each.form == "levels"
            else np.isfinite(each.values(sample)).astype(np.int64)
        )
        if not splits_time(sample, codes):
            within = (share_within(years[np.isfinite(years)], codes[np.isfinite(years)]) for years in cohorts)
            usable.append(
                Candidate(each.column, each.form, each.form == "levels" and min(within, default=1) < 0.1)
            )
    return usable


def _by_kind(
    sample: Sample, size: Column | None, built: Column | None, left_out: Collection[str]
) -> Iterator[Candidate]:
    for name, column in sample.columns.items():
        if column is size or column is built:
            yield Candidate(column, "log" if column is size else "age")
        elif name in left_out or column.n_levels < 1 or suggests(name, "price", "amount", "person"):
            continue
        elif column.numbers is not None and suggests(name, "age"):
            yield from [Candidate(column, "linear")] * (built is None)
        elif _is_measure(column):
            yield from [Candidate(column, "log")] * suggests(name, "feature", "size")
        elif _has_enough_in_each_level(column) and not _is_remark(column):
            yield Candidate(column, "levels")


def _is_measure(column: Column) -> bool:
    """Whether its values are amounts. Whole numbers in fewer levels may be counts, or the codes of places."""
    if column.numbers is None or column.is_derived or column.n_levels <= _FEW_LEVELS:
        return False
    is_whole = not np.any(column.numbers % 1 > 0)
    return not is_whole or suggests(column.name, "feature", "size", "plot", "year", "other_price")


def _is_remark(column: Column) -> bool:
    return column.n_levels > _FEW_LEVELS and suggests(column.name, "terms", "deed")


def _has_enough_in_each_level(column: Column) -> bool:
    """A level with one sale says nothing, and that sale is lost. A place is worth more such loss."""
    counts, n = np.bincount(column.codes + 1), len(column.codes)
    is_place = (
        suggests(column.name, "place", "postcode")
        and not suggests(column.name, "address")
        and not column.is_derived
    )
    fewest, most_alone = (
        (1.8, 0.3)
        if is_place
        else (4, 0.12)
        if suggests(column.name, "property_id", "address")
        else (3, 0.12)
    )
    return bool(1 < np.count_nonzero(counts) <= n / fewest and np.sum(counts == 1) <= most_alone * n)


def splits_time(sample: Sample, codes: Ints) -> bool:
    """Whether some months share no level with the others, as when a column is added or recoded midway.

    No index could then be carried across. The measure is the largest canonical correlation of month and level.
    """
    month = joint_codes(sample.month)
    is_telling = (np.bincount(month)[month] >= 8) & (np.bincount(codes)[codes] > 1)
    month, codes = joint_codes(month[is_telling]), joint_codes(codes[is_telling])
    if not len(month) or not month.any():
        return False
    shares = sparse.csr_array(
        (1 / np.sqrt(np.bincount(month)[month] * np.bincount(codes)[codes]), (month, codes))
    )
    return bool(np.linalg.eigvalsh((shares @ shares.T).toarray())[-2] > 0.97)
