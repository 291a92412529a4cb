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

# With more values than this, numbers may be amounts, and a sale's terms are free remarks.
_FEW_LEVELS = 40
# A class needs this many sales a level, and at most this share alone in one. A place is worth a greater loss.
_LEVEL_LIMITS = {"place": (1.8, 0.3), "home": (4, 0.12), "other": (3, 0.12)}
# Levels that leave under this share of the variance of the year of building, as buildings do, determine the age.
_AGE_WITHIN_LEVELS = 0.1
# Levels give the month away above this canonical correlation, squared. Months with fewer sales do so by chance.
_DISCONNECTED, _FEWEST_IN_A_MONTH = 0.97, 8
# Years of building take this many values and fill this share of the rows, and this share give a possible age.
_FEWEST_YEARS, _LEAST_DATED, _LEAST_POSSIBLE = 5, 0.4, 0.97
# A home can sell years before it is built. Ages that spread less than this may come from another date of the sale.
_POSSIBLE_AGES, _LEAST_AGE_SPREAD = (-6, 300), 4

# `age` is the year of sale less the column.
Form = Literal["levels", "log", "age", "linear"]


@dataclass(frozen=True)
class Candidate:
    column: Column
    form: Form
    # Within a building, time and age are collinear, so its ageing would count as a fall in prices.
    determines_age: bool = False

    def values(self, sample: Sample) -> Floats:
        """Return a numeric control's values, with NaN where it is missing."""
        column = sample.columns[self.column.name]
        numbers = column.numbers
        assert numbers is not None
        if self.form == "age":
            return np.where(numbers > 0, sample.month // 12 - numbers, np.nan)
        return column.logs if self.form == "log" else numbers

    def term(self, sample: Sample) -> Term:
        """Return its term for any sample of the same register."""
        if self.form == "levels":
            return Term.of_levels(sample.columns[self.column.name])
        return Term.of_numbers(self.values(sample), is_curved=self.form != "log")


def candidates(sample: Sample, size: Column | None, left_out: Collection[str]) -> list[Candidate]:
    """Return the columns that an index could hold constant, each in its form."""
    found = list(_by_kind(sample, size, left_out))
    ages = [each.values(sample) for each in found if each.form in ("age", "linear")]
    # An age may be as at the sale, or as at one date for all.
    cohorts = [years for age in ages for years in (sample.month // 12 - age, age)]
    usable = []
    for each in found:
        is_levels = each.form == "levels"
        codes = each.column.codes + 1 if is_levels else np.isfinite(each.values(sample)).astype(np.int64)
        if not disconnects_months(sample, codes):
            within = (share_within(years[np.isfinite(years)], codes[np.isfinite(years)]) for years in cohorts)
            is_cohort = min(within, default=1) < _AGE_WITHIN_LEVELS
            usable.append(replace(each, determines_age=is_levels and is_cohort))
    return usable


def find_year_built(sample: Sample) -> Column | None:
    """Return a column of years that mostly lie well before the sales."""
    found = []
    for column in sample.file_columns:
        if column.numbers is None or column.n_levels < _FEWEST_YEARS:
            continue
        ages = (sample.month // 12 - column.numbers)[column.numbers > 0]
        is_possible = (ages > _POSSIBLE_AGES[0]) & (ages < _POSSIBLE_AGES[1])
        if len(ages) > _LEAST_DATED * len(sample) and is_possible.mean() > _LEAST_POSSIBLE:
            is_named = suggests(column.name, "built")
            if is_named or (np.std(ages) > _LEAST_AGE_SPREAD and not suggests(column.name, "place", "size")):
                found.append((is_named, float(np.median(ages)), column))
    return max(found, key=lambda each: each[:2])[2] if found else None


def _by_kind(sample: Sample, size: Column | None, left_out: Collection[str]) -> Iterator[Candidate]:
    built = find_year_built(sample)
    for name, column in sample.columns.items():
        if size and name == size.name:
            yield Candidate(column, "log")
        elif column is built:
            yield Candidate(column, "age")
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
    return column.has_fractions or suggests(column.name, "feature", "size", "plot", "year", "other_price")


def _is_remark(column: Column) -> bool:
    return column.n_levels > _FEW_LEVELS and suggests(column.name, "terms", "deed")


def _has_enough_in_each_level(column: Column) -> bool:
    """Whether few sales are alone in their level, where they would say nothing."""
    counts, n, name = np.bincount(column.codes + 1), len(column.codes), column.name
    is_place = suggests(name, "place", "postcode") and not suggests(name, "address") and not column.is_derived
    kind = "place" if is_place else "home" if suggests(name, "property_id", "address") else "other"
    fewest, most_alone = _LEVEL_LIMITS[kind]
    return bool(1 < np.count_nonzero(counts) <= n / fewest and np.sum(counts == 1) <= most_alone * n)


def disconnects_months(sample: Sample, codes: Ints) -> bool:
    """Whether some months share no level with the others, as when a column is added or recoded midway.

    No index could then be carried across. The measure is the largest canonical correlation of month and level.
    """
    month = joint_codes(sample.month)
    rows = (np.bincount(month)[month] >= _FEWEST_IN_A_MONTH) & (np.bincount(codes)[codes] > 1)
    month, codes = joint_codes(month[rows]), joint_codes(codes[rows])
    if not month.any():
        return False
    weights = 1 / np.sqrt(np.bincount(month)[month] * np.bincount(codes)[codes])
    shares = sparse.csr_array((weights, (month, codes)))
    return bool(np.linalg.eigvalsh((shares @ shares.T).toarray())[-2] > _DISCONNECTED)
