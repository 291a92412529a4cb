"""Finding the price paid among a register's amounts.

Amounts are ruled out step by step, the surest evidence first. If several are left, `init` asks.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from pyhousing.core.sqltext import quote
from pyhousing.errors import InputError
from pyhousing.numerics.arrays import Floats
from pyhousing.reading.columns import ColumnHints, convert_columns
from pyhousing.reading.numbers import counted_values, number_forms
from pyhousing.sales.profiling.identities import multiply_to
from pyhousing.sales.profiling.sample import Column, robust_spread, winsorised
from pyhousing.sales.profiling.vocabulary import is_money, normalised, suggests, words
from pyhousing.starter.proposal import Choice, Questions
from pyhousing.starter.register import RAW, Register

_ASK = "Say which column is price under `sales.columns`."
# Fewer values show no correlation, drift or pattern. This share at each end is winsorised for the first two.
_FEWEST_TO_JUDGE, _WINSORISED = 30, 0.1
# A price is positive in this share of the rows: if it is named for one, and if not.
_LEAST_FILLED, _LEAST_FILLED_UNNAMED = 0.1, 0.2
# An unnamed one also has more values than this, whose logs spread by more than this.
_FEWEST_VALUES, _LEAST_SPREAD = 10, 0.08
# An asking price is typically within this of the price paid in logs, and their ratio spreads by less than this.
_NEAR, _NEAR_SPREAD = 0.25, 0.2
# Serial numbers have a value of their own for this share of the rows, and are this near to evenly spaced.
_SERIAL_DISTINCT, _SERIAL_UNEVENNESS = 0.3, 0.06
# Like amounts are within this factor of each other, and their ratio is a fraction or a percentage to within this.
_LIKE_FACTOR, _UNIT_ROUNDING = 5, 0.02
# Products are looked for among this many columns, as the work grows with their cube.
_MOST_COMPARED = 14
# A price is at least this, unless it is in thousands or millions.
_LEAST_PRICE = 10_000
# The logs of two amounts for the same homes are at least this correlated.
_RELATED = 0.6
# Two amounts whose ratio drifts by less than this over the years give the same index.
_SAME_INDEX = 0.015
# An amount stands still if it drifts under this share of what another does, and their ratio drifts by this much
# and by this many standard errors.
_STILL, _LEAST_DRIFT, _DRIFT_ERRORS = 1 / 3, 0.15, 5


def find_price(
    register: Register, date_columns: Collection[str], days: Floats | None, questions: Questions
) -> Choice:
    """Return the column of the price paid and why, or no value if the user must choose."""
    if known := register.preset and register.preset.columns.get("price"):
        _check_it_reads(register, str(known), questions)
        return Choice(known, "the register's own")
    columns = [column for name, column in register.columns.items() if name not in date_columns]
    rates = [column for column in columns if "/" in register.conversions[column.name].written_unit]
    left, reasons = [column for column in columns if _could_be_price(register, column)], []
    amounts = _Amounts(left, rates, date_columns, days)
    for reason, holds in amounts.signs_of_a_price():
        if passed := [column for column in left if holds(column)]:
            left = passed
            reasons += [reason(left[0]) if callable(reason) else reason]
    unreadable = [c for c in columns if amounts.is_named_price(c) and not _could_be_price(register, c)]
    # The price itself may be there in a form that cannot be read. Another amount must not stand in for it.
    is_hidden = any(column.numbers is None and column.is_mostly_numerals for column in unreadable)
    is_found = left and (is_money(left[0].name) or (amounts.looks_like_money(left[0]) and not unreadable))
    if not is_found or (is_hidden and not amounts.is_named_price(left[0])):
        hint = f" It may be '{left[0].name}'." if left else ""
        hint = f" '{unreadable[0].name}' holds too few numbers." if unreadable else hint
        questions.blocking.append(_ASK + hint)
        return Choice(None)
    best = min(left, key=lambda column: len(column.name))
    rivals = [*(column for column in left if column is not best), *amounts.near_rivals(best, left)]
    # In any language, a name with a word added is likelier an earlier or another price.
    if variants := [column.name for column in rivals if best.name in column.name]:
        questions.to_check.append(f"Is the price paid '{best.name}', and not '{variants[0]}'?")
    for rival in rivals:
        if rival.name in variants:
            continue
        question = f"Is the price paid '{best.name}' or '{rival.name}'?"
        if days is None or not _drift(best.logs - rival.logs, days) < _SAME_INDEX:
            questions.blocking.append(f"{question} {_ASK}")
            return Choice(None)
        if robust_spread(best.logs - rival.logs) > 0 or np.nanmedian(best.logs - rival.logs):
            questions.to_check.append(f"{question} Both give about the same index.")
    if amounts.is_named_otherwise(best):
        questions.to_check.append(f"Is '{best.name}' the price paid, despite its name? No other column fits.")
    _check_it_reads(register, best.name, questions)
    return Choice(best.name, ", ".join(filter(None, reasons)))


@dataclass(frozen=True)
class _Amounts:
    columns: Sequence[Column]
    # Those whose unit says that they are per area. None is the price, but one may be a factor of it.
    rates: Sequence[Column]
    date_columns: Collection[str]
    days: Floats | None

    def signs_of_a_price(self) -> Iterator[tuple[str | Callable[[Column], str], Callable[[Column], bool]]]:
        """Yield each thing that is true of a price, and how to say it where it is worth saying."""
        yield "", lambda column: is_money(column.name) or self.looks_like_money(column)
        yield "", lambda column: not any(column is each for pair in self._factors.values() for each in pair)
        yield "", lambda column: not self.is_named_otherwise(column)
        yield "", lambda column: self.is_named_price(column) or not self._stands_still(column)
        yield "named for a price", self.is_named_price
        yield "named for the sale", lambda column: is_money(column.name) and suggests(column.name, "sale")
        yield self._as_product, lambda column: column.name in self._factors
        yield "", lambda column: is_money(column.name)
        yield "named for a total", lambda column: suggests(column.name, "total")
        yield "its values are large enough", _is_large
        yield "they are round", _is_round

    def _own_name(self, column: Column) -> str:
        """Return the name less what it shares with the date's: beside `last sale date`, `last` says nothing."""
        shared = {word for name in self.date_columns for word in words(name) if suggests(word, "other_price")}
        return " ".join(word for word in words(column.name) if word not in shared)

    def is_named_otherwise(self, column: Column) -> bool:
        name = self._own_name(column)
        return suggests(name, "other_price") or suggests(name, "per_area" if is_money(name) else "size")

    def is_named_price(self, column: Column) -> bool:
        is_price = suggests(column.name, "price") or (is_money(column.name) and suggests(column.name, "sale"))
        return is_price and not self.is_named_otherwise(column)

    def looks_like_money(self, column: Column) -> bool:
        """Whether it is a rate times a size, or is large and either round or in step with an amount that is."""
        if column.name in self._factors:
            return True
        is_other = suggests(column.name, "size", "sale_id", "property_id", "place", "house", "deed")
        if is_other or not _is_large(column):
            return False
        large = [each for each in self.columns if each is not column and _is_large(each)]
        others = [each for each in large if not _is_serial(each)]
        is_in_step = not others or any(_related(column, each) for each in others)
        return _is_round(column) or (is_in_step and not _is_serial(column))

    def near_rivals(self, best: Column, left: Sequence[Column]) -> Iterator[Column]:
        """Yield amounts close to the best one, if its name has an unknown word, which may mean `asking`."""
        is_plain = " " not in normalised(re.sub(r"\(.*\)", "", best.name)) and self.is_named_price(best)
        if is_plain or suggests(best.name, "sale", "total"):
            return
        for other in self.columns:
            if any(other is each for each in left) or not _related(best, other):
                continue
            ratios = best.logs - other.logs
            is_near = abs(np.nanmedian(ratios)) < _NEAR and robust_spread(ratios) < _NEAR_SPREAD
            if is_near and not (self.is_named_otherwise(other) or self._stands_still(other)):
                yield other

    @cached_property
    def _factors(self) -> dict[str, tuple[Column, Column]]:
        """The rate and the size behind each column that is their product."""
        compared = sorted(self.columns, key=lambda column: -column.n_levels)[:_MOST_COMPARED]
        return {
            total.name: (one, other)
            for total in compared
            for one, other in combinations([*compared, *self.rates], 2)
            if one is not total
            and other is not total
            and multiply_to(total.logs, one.logs, other.logs)
            and not (_is_ratio(one, total, other) or _is_ratio(other, total, one))
        }

    def _as_product(self, column: Column) -> str:
        one, other = self._factors[column.name]
        return f"they are '{one.name}' times '{other.name}'"

    def _stands_still(self, column: Column) -> bool:
        """Whether it keeps its level while a like amount moves, as an appraisal of one date does."""
        if self.days is None:
            return False
        for other in self.columns:
            if other is column or not _related(column, other) or self.is_named_otherwise(other):
                continue
            ratios = column.logs - other.logs
            by_chance = _DRIFT_ERRORS * robust_spread(ratios) / np.sqrt(np.isfinite(ratios).sum() / 4)
            apart, own, others = (_drift(each, self.days) for each in (ratios, column.logs, other.logs))
            if apart > max(by_chance, _LEAST_DRIFT) and own < _STILL * others:
                return True
        return False


def _could_be_price(register: Register, column: Column) -> bool:
    conversion, logs = register.conversions[column.name], column.logs[np.isfinite(column.logs)]
    # Its numbers cannot be read without a setting, which `_check_it_reads` then asks for.
    if isinstance(conversion.as_number, str):
        return True
    is_coordinate = suggests(column.name, "longitude", "latitude", "x", "y")
    if not len(logs) or is_coordinate or re.search("[%/]", conversion.written_unit):
        return False
    if suggests(column.name, "price") or len(column.logs) < _FEWEST_TO_JUDGE:
        return len(logs) > _LEAST_FILLED * len(column.logs)
    is_varied = column.n_levels > _FEWEST_VALUES and robust_spread(np.unique(logs)) > _LEAST_SPREAD
    return is_varied and len(logs) > _LEAST_FILLED_UNNAMED * len(column.logs)


def _distinct(column: Column) -> Floats:
    """Return each positive value once, since half of a register can be transfers at one nominal price."""
    return np.zeros(1) if column.numbers is None else np.unique(column.numbers[column.numbers > 0])


def _is_large(column: Column) -> bool:
    return column.numbers is None or bool(np.median(_distinct(column)) >= _LEAST_PRICE)


def _is_round(column: Column) -> bool:
    """Whether most values have at most four digits that are not trailing zeros."""
    if column.numbers is None:
        return False
    step = 10 ** max(np.floor(np.log10(np.median(_distinct(column)))) - 3, 1)
    return bool(np.mean(column.numbers[column.numbers > 0] % step == 0) > 0.5)


def _is_serial(column: Column) -> bool:
    """Whether its values fill their range evenly, as ids and serial numbers do."""
    values = _distinct(column)
    gaps = np.abs((values - values[0]) / max(np.ptp(values), 1e-9) - np.linspace(0, 1, len(values)))
    fewest = max(_FEWEST_TO_JUDGE, _SERIAL_DISTINCT * len(column.codes))
    return bool(len(values) >= fewest and gaps.max() < _SERIAL_UNEVENNESS)


def _is_ratio(ratio: Column, total: Column, other: Column) -> bool:
    """Whether it is only the fraction or the percentage that one amount is of a like one."""
    unit = np.exp(np.nanmedian(ratio.logs + other.logs - total.logs))
    share = np.exp(np.nanmedian(total.logs - other.logs))
    return bool(share < _LIKE_FACTOR and min(abs(unit - 1), abs(unit / 100 - 1)) < _UNIT_ROUNDING)


def _related(one: Column, other: Column) -> bool:
    known = np.isfinite(one.logs + other.logs)
    if known.sum() < _FEWEST_TO_JUDGE:
        return False
    first, second = (winsorised(each.logs[known], _WINSORISED) for each in (one, other))
    return bool(np.ptp(first) > 0 and np.ptp(second) > 0 and np.corrcoef(first, second)[0, 1] > _RELATED)


def _drift(values: Floats, days: Floats) -> float:
    """Return how far the values' winsorised mean moves between four equal parts of the rows, in order of time."""
    known = np.isfinite(values) & np.isfinite(days)
    if known.sum() < _FEWEST_TO_JUDGE:
        return np.nan
    ordered = winsorised(values[known], _WINSORISED)[np.argsort(days[known], kind="stable")]
    return float(np.ptp([part.mean() for part in np.array_split(ordered, 4)]))


def _check_it_reads(register: Register, name: str, questions: Questions) -> None:
    """Ask for the decimal mark if a run would. It is stricter about the price's than about other columns'."""
    values = counted_values(register.connection, RAW, name)
    forms = number_forms(register.connection, values, f"{quote(name)}::varchar")
    if not any(form.kind == "ambiguous" for form in forms):
        if isinstance(problem := register.conversions[name].as_number, str):
            questions.blocking.append(problem)
        return
    try:
        convert_columns(
            register.connection, RAW, register.sources, ColumnHints("sales", amount=name, numbers=[name])
        )
    except InputError as error:
        questions.blocking.append(str(error))
