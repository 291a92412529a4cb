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
from pyhousing.reading.columns import Wishes, convert_columns
from pyhousing.reading.numbers import number_forms
from pyhousing.sales.profiling.identities import multiply_to
from pyhousing.sales.profiling.sample import Column, robust_spread
from pyhousing.sales.profiling.vocabulary import folded, is_money, suggests, words
from pyhousing.starter.choices import Choice, Questions
from pyhousing.starter.register import RAW, Register

_FEWEST_TO_JUDGE = 30
# Products are looked for among this many columns, as the work grows with their cube.
_MOST_COMPARED = 14
# A price is at least this, unless it is in thousands or millions.
_LEAST_PRICE = 10_000
# The logs of two amounts for the same homes are at least this correlated.
_RELATED = 0.6
# Two amounts whose ratio drifts by less than this over the years give the same index.
_SAME_INDEX = 0.015
# An amount moves with time if it drifts by this many standard errors, and stands still beside one that drifts
# three times as far.
_CLEAR_DRIFT, _STILL = 5, 1 / 3


def find_price(
    register: Register, date_columns: Collection[str], days: Floats | None, questions: Questions
) -> Choice:
    """Return the column of the price paid and why, or no value if the user must choose."""
    if known := register.preset and register.preset.columns.get("price"):
        _check_it_reads(register, str(known), questions)
        return Choice(known, "the register's own")
    columns = [column for name, column in register.columns.items() if name not in date_columns]
    rates = [column for column in columns if "/" in register.conversions[column.name].written_unit]
    amounts = _Amounts(
        [column for column in columns if _could_be_price(register, column)], rates, date_columns, days
    )
    left, reasons = amounts.columns, []
    for reason, holds in amounts.evidence():
        if passed := [column for column in left if holds(column)]:
            left = passed
            reasons += [reason(left[0]) if callable(reason) else reason]
    unreadable = [c for c in columns if amounts.is_named_price(c) and not _could_be_price(register, c)]
    # The price itself may be there in a form that cannot be read. Another amount must not stand in for it.
    is_hidden = any(column.numbers is None and column.holds_figures for column in unreadable)
    if (
        not left
        or (is_hidden and not amounts.is_named_price(left[0]))
        or not (is_money(left[0].name) or (amounts.looks_like_money(left[0]) and not unreadable))
    ):
        hint = (
            f" '{unreadable[0].name}' holds too few numbers."
            if unreadable
            else f" It may be '{left[0].name}'."
            if left
            else ""
        )
        questions.blocking.append(f"Say which column is price under `sales.columns`.{hint}")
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
            questions.blocking.append(f"{question} Say which column is price under `sales.columns`.")
            return Choice(None)
        if robust_spread(best.logs - rival.logs) > 0 or np.nanmedian(best.logs - rival.logs):
            questions.to_check.append(f"{question} Both give about the same index.")
    if amounts.is_named_otherwise(best):
        questions.to_check.append(
            f"Is '{best.name}' the price paid? Its name says otherwise, but no other column is."
        )
    _check_it_reads(register, best.name, questions)
    return Choice(best.name, ", ".join(filter(None, reasons)))


@dataclass(frozen=True)
class _Amounts:
    columns: Sequence[Column]
    # Those whose unit says that they are per area. None is the price, but one may be a factor of it.
    rates: Sequence[Column]
    date_columns: Collection[str]
    days: Floats | None

    def evidence(self) -> Iterator[tuple[str | Callable[[Column], str], Callable[[Column], bool]]]:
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
        """`last sale price` is the price paid, if the date is `last sale date`."""
        shared = {word for name in self.date_columns for word in words(name)}
        return " ".join(
            word for word in words(column.name) if word not in shared or not suggests(word, "other_price")
        )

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
        if not _is_large(column) or suggests(
            column.name, "size", "sale_id", "property_id", "place", "house", "deed"
        ):
            return False
        others = [
            each for each in self.columns if each is not column and _is_large(each) and not _is_serial(each)
        ]
        return _is_round(column) or (
            not _is_serial(column) and (not others or any(_related(column, each) for each in others))
        )

    def near_rivals(self, best: Column, left: Sequence[Column]) -> Iterator[Column]:
        """A word that is not known, as in `ilan fiyati`, may say that the price is only the asking one."""
        is_plain = " " not in folded(re.sub(r"\(.*\)", "", best.name)) and self.is_named_price(best)
        if is_plain or suggests(best.name, "sale", "total"):
            return
        for other in self.columns:
            ratios = best.logs - other.logs
            is_near = (
                _related(best, other) and abs(np.nanmedian(ratios)) < 0.25 and robust_spread(ratios) < 0.2
            )
            is_ruled_out = self.is_named_otherwise(other) or self._stands_still(other)
            if is_near and not is_ruled_out and all(other is not each for each in left):
                yield other

    @cached_property
    def _factors(self) -> dict[str, tuple[Column, Column]]:
        """The rate and the size behind each column that is their product."""
        compared = sorted(self.columns, key=lambda column: -column.n_levels)[:_MOST_COMPARED]
        return {
            total.name: (one, other)
            for total in compared
            for one, other in combinations(
                [each for each in [*compared, *self.rates] if each is not total], 2
            )
            if multiply_to(total.logs, one, other)
            and not (_is_ratio(one, total, other) or _is_ratio(other, total, one))
        }

    def _as_product(self, column: Column) -> str:
        one, other = self._factors[column.name]
        return f"they are '{one.name}' times '{other.name}'"

    def _stands_still(self, column: Column) -> bool:
        """Whether it keeps its level while a like amount moves, as an appraisal of one date does."""
        if self.days is None:
            return False
        return any(
            _drift(ratios, self.days)
            > _CLEAR_DRIFT * robust_spread(ratios) / np.sqrt(np.isfinite(ratios).sum() / 4)
            and _drift(column.logs, self.days) < _STILL * _drift(other.logs, self.days)
            and _drift(ratios, self.days) > 10 * _SAME_INDEX
            for other in self.columns
            if other is not column and _related(column, other) and not self.is_named_otherwise(other)
            for ratios in [column.logs - other.logs]
        )


def _could_be_price(register: Register, column: Column) -> bool:
    conversion, logs = register.conversions[column.name], column.logs[np.isfinite(column.logs)]
    # Its numbers cannot be read without a setting, which `_check_it_reads` then asks for.
    if isinstance(conversion.as_number, str):
        return True
    if (
        not len(logs)
        or re.search("[%/]", conversion.written_unit)
        or suggests(column.name, "longitude", "latitude", "x", "y")
    ):
        return False
    if suggests(column.name, "price") or len(column.logs) < _FEWEST_TO_JUDGE:
        return len(logs) > 0.1 * len(column.logs)
    return (
        len(logs) > 0.2 * len(column.logs) and column.n_levels > 10 and robust_spread(np.unique(logs)) > 0.08
    )


def _distinct(column: Column) -> Floats:
    """Each value counts once, since half of a register can be transfers at one token price."""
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
    """Ids and serial numbers fill their range evenly."""
    values = _distinct(column)
    evenness = np.abs((values - values[0]) / max(np.ptp(values), 1e-9) - np.linspace(0, 1, len(values))).max()
    return bool(len(values) >= max(_FEWEST_TO_JUDGE, 0.3 * len(column.codes)) and evenness < 0.06)


def _is_ratio(ratio: Column, total: Column, other: Column) -> bool:
    """Whether it is only the fraction or the percentage that one amount is of a like one."""
    unit, share = (
        np.exp(np.nanmedian(logs)) for logs in (ratio.logs + other.logs - total.logs, total.logs - other.logs)
    )
    return bool(share < 5 and min(abs(unit - 1), abs(unit / 100 - 1)) < 0.02)


def _related(one: Column, other: Column) -> bool:
    known = np.isfinite(one.logs + other.logs)
    if known.sum() < _FEWEST_TO_JUDGE:
        return False
    limited = [np.clip(each.logs[known], *np.quantile(each.logs[known], [0.1, 0.9])) for each in (one, other)]
    return all(np.ptp(each) > 0 for each in limited) and bool(np.corrcoef(*limited)[0, 1] > _RELATED)


def _drift(values: Floats, days: Floats) -> float:
    """Return how far the values' winsorised mean moves between four equal parts of the rows, in order of time."""
    known = np.isfinite(values) & np.isfinite(days)
    if known.sum() < _FEWEST_TO_JUDGE:
        return np.nan
    ordered = np.clip(values[known], *np.quantile(values[known], [0.1, 0.9]))[
        np.argsort(days[known], kind="stable")
    ]
    return float(np.ptp([part.mean() for part in np.array_split(ordered, 4)]))


def _check_it_reads(register: Register, name: str, questions: Questions) -> None:
    """A run is stricter about the price's decimal mark than about other columns'."""
    if not any(
        form.kind == "ambiguous" for form in number_forms(register.connection, RAW, f"{quote(name)}::varchar")
    ):
        if isinstance(problem := register.conversions[name].as_number, str):
            questions.blocking.append(problem)
        return
    try:
        convert_columns(
            register.connection, RAW, register.sources, Wishes("sales", amount=name, numbers=[name])
        )
    except InputError as error:
        questions.blocking.append(str(error))
