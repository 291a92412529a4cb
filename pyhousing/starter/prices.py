"""Finding the price paid among a register's amounts."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from pyhousing.errors import InputError
from pyhousing.numerics.arrays import Floats
from pyhousing.profiling.sample import Column, robust_spread
from pyhousing.profiling.vocabulary import folded, suggests
from pyhousing.reading.columns import Wishes, convert_columns
from pyhousing.reading.numbers import number_forms
from pyhousing.starter.choices import Choice, Questions
from pyhousing.starter.register import RAW, Register
from pyhousing.warehouse.sqltext import quote

_FEWEST_TO_JUDGE = 30
_MOST_COMPARED = 14
_LEAST_SCORE, _CLEAR_LEAD = 2.5, 1.0
# Two amounts whose ratio drifts by less than this over the years give the same index.
_SAME_INDEX = 0.015


@dataclass(frozen=True)
class Candidate:
    column: Column
    # What speaks for and against it, and how much.
    evidence: dict[str, float]

    @property
    def score(self) -> float:
        return sum(self.evidence.values())


def find_price(
    register: Register, taken: Collection[str], days: Floats | None, questions: Questions
) -> Choice:
    columns = [column for name, column in register.columns.items() if name not in taken]
    amounts = [column for column in columns if _could_be_price(column)]
    factors = sorted(amounts, key=lambda column: -column.n_levels)[:_MOST_COMPARED]
    products = {
        column.name: found
        for column in factors
        if (found := factors_of(column.logs, [other for other in factors if other is not column]))
    }
    # A column whose numbers cannot be read without a setting still has its name.
    unread = [column for column in columns if isinstance(register.conversions[column.name].as_number, str)]
    candidates = [Candidate(c, _by_name(c.name) | _by_content(c, products, days)) for c in amounts]
    candidates += [Candidate(column, _by_name(column.name) | {"it holds amounts": 1.5}) for column in unread]
    ranked = sorted(candidates, key=lambda each: -round(each.score, 6))
    if not ranked or ranked[0].score < (_LEAST_SCORE if len(ranked) > 1 else 0.5):
        named = [
            column.name
            for column in columns
            if suggests(column.name, "price") and not _could_be_price(column)
        ]
        hint = (
            f" '{named[0]}' holds too few numbers."
            if named
            else f" It may be '{ranked[0].column.name}'."
            if ranked
            else ""
        )
        questions.blocking.append(f"Say which column is price under `sales.columns`.{hint}")
        return Choice(None)
    best = ranked[0]
    for rival in (each.column for each in ranked[1:] if _is_rival(best, each)):
        question = f"Is the price paid '{best.column.name}' or '{rival.name}'?"
        if days is None or not _drift(best.column.logs - rival.logs, days) < _SAME_INDEX:
            questions.blocking.append(f"{question} Say which column is price under `sales.columns`.")
            return Choice(None)
        if robust_spread(best.column.logs - rival.logs) > 0 or np.nanmedian(best.column.logs - rival.logs):
            questions.to_check.append(f"{question} Both give about the same index.")
    _check_it_reads(register, best.column.name, questions)
    return Choice(
        best.column.name, ", ".join(reason for reason, points in best.evidence.items() if points > 0.4)
    )


def _is_rival(best: Candidate, other: Candidate) -> bool:
    """A word that is not known, as in `ilan fiyati`, may say that the price is only the asking one."""
    if other.score > best.score - _CLEAR_LEAD:
        return True
    is_plain = " " not in folded(re.sub(r"\(.*\)", "", best.column.name)) or suggests(
        best.column.name, "sale", "total"
    )
    ratios = best.column.logs - other.column.logs
    is_near = (
        np.isfinite(ratios).sum() >= _FEWEST_TO_JUDGE
        and abs(np.nanmedian(ratios)) < 0.25
        and robust_spread(ratios) < 0.2
    )
    return bool(is_near and not is_plain and not suggests(other.column.name, "other_price"))


def _could_be_price(column: Column) -> bool:
    logs = column.logs[np.isfinite(column.logs)]
    if not len(logs) or suggests(column.name, "longitude", "latitude", "x", "y"):
        return False
    if suggests(column.name, "price") or len(column.logs) < _FEWEST_TO_JUDGE:
        return len(logs) > 0.1 * len(column.logs)
    return (
        len(logs) > 0.2 * len(column.logs) and column.n_levels > 10 and robust_spread(np.unique(logs)) > 0.08
    )


def _by_name(name: str) -> dict[str, float]:
    is_price, is_amount = suggests(name, "price"), suggests(name, "amount")
    is_money = is_price or is_amount
    return {
        "named for a price": 4.0 * is_price,
        "named for an amount": 2.5 * (is_amount and not is_price),
        "named for the sale": 1.5 * (is_money and suggests(name, "sale")),
        "named for a total": 0.5 * (is_money and suggests(name, "total")),
        "another price": -4.5 * suggests(name, "other_price"),
        "a rate or a size": -5.0 * suggests(name, "per_area") if is_money else -3.0 * suggests(name, "size"),
        "an id": -3.0 * (not is_money and suggests(name, "sale_id", "property_id", "place", "house")),
    }


def _by_content(
    column: Column, products: dict[str, tuple[Column, Column]], days: Floats | None
) -> dict[str, float]:
    assert column.numbers is not None
    values = column.numbers[column.numbers > 0]
    typical = float(np.median(np.unique(values)))
    evidence = {
        "its values are large enough": 1.5 * (typical >= 10_000),
        "few are missing": 0.4 * len(values) / len(column.numbers),
    }
    if len(values) < _FEWEST_TO_JUDGE:
        return evidence
    distinct = np.unique(values)
    # Ids and serial numbers fill their range evenly.
    evenness = np.abs(
        (distinct - distinct[0]) / max(np.ptp(distinct), 1e-9) - np.linspace(0, 1, len(distinct))
    ).max()
    evidence |= {
        "they are round": 1.5 * float(np.mean(values % 10 ** max(np.floor(np.log10(typical)) - 3, 1) == 0)),
        "too even": -2.0 * (evenness < 0.06 and len(distinct) > 0.3 * len(values)),
        "a factor of another": -3.0 * any(column is each for pair in products.values() for each in pair),
    }
    if pair := products.get(column.name):
        evidence[f"they are '{pair[0].name}' times '{pair[1].name}'"] = 3.0
    if days is not None:
        known = np.isfinite(column.logs) & np.isfinite(days)
        noise = robust_spread(column.logs) / np.sqrt(known.sum() / 4)
        evidence["they move with time"] = 0.8 * (_drift(column.logs, days) > 5 * noise)
    return evidence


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


def factors_of(a, b):
    return None
