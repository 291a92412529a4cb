"""Proposing a ratio study of an appraisal: its unit, the sales to compare it with, and the breakdowns."""

from collections.abc import Iterator, Sequence

import numpy as np

from pyhousing.core.results import OVERALL
from pyhousing.errors import some
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.periods import period_start
from pyhousing.ratios.standards import FEWEST_SALES, LIKELY_LEVELS, LIMITS
from pyhousing.sales.profiling.appraisals import Appraisal, less_period_medians
from pyhousing.sales.profiling.sample import Column, Sample, robust_spread, share_within
from pyhousing.sales.profiling.vocabulary import suggests
from pyhousing.starter.proposal import Choice, Keys, Proposal

# A study takes a year of sales, or as many years as it takes to have this many. Fewer give wide intervals.
_FEWEST_STUDIED = 100
# The last sales are those before this quantile of the dates, since later ones may be mistyped.
_LAST_DATES = 0.995
# The standard error of the log of a robust spread, times the root of the number of values.
_SPREAD_ERROR = 1.17
# Earlier sales fit a roll better than the last if their spread is lower by this in logs, and by this many errors.
_LEAST_CLOSER, _CLOSER_ERRORS = 0.1, 3
# They must also have a median ratio within the IAAO's limits.
_FITTING = LIMITS["median_ratio"]
# Values are in thousands if that puts their ratio in this range, which reaches down to the usual legal fractions.
_IN_THOUSANDS = (0.08, 2)
# A breakdown has this many sales for each value on average, and no more values than a reader would look through.
_SALES_PER_GROUP, _MOST_GROUPS = FEWEST_SALES, {"place": 100, "kind": 10}
# It is known for this share of the sales.
_LEAST_FILLED = 0.8
# The fence for extreme ratios, in interquartile ranges beyond the quartiles. A tighter one hides more of a bias.
_TRIM = 3


def propose_study(appraisals: Sequence[Appraisal], sample: Sample, found: Proposal) -> Keys:
    """Propose a study of the first of these appraisals, if there is one. `found` already has its indices."""
    if not appraisals:
        return {}
    roll, *others = appraisals
    name, is_valued = roll.column.name, np.isfinite(roll.column.logs)
    log_ratios, sample = (roll.column.logs - sample.log_price)[is_valued], sample[is_valued]
    is_studied, why_these = _sales_to_study(roll, log_ratios, sample.month)
    keys = {"value": _value(roll, float(np.exp(np.median(log_ratios[is_studied]))), found.questions.to_check)}
    if by := _breakdowns(sample[is_studied], found.share):
        keys["by"] = Choice([column.name for column in by])
    keys["trim"] = Choice(_TRIM, "Ratios this many interquartile ranges beyond the quartiles are left out.")
    if not is_studied.all():
        keys["where"] = Choice(_condition(sample.month, is_studied), why_these)
    keys["as_of"] = Choice(
        None,
        "If you know the day that the values are for, and the sales span it, set it here. Then add "
        f"`index: {next(iter(found.indices))}` to move prices to that day.",
    )
    if not roll.is_named:
        found.questions.to_check.append(f"Is '{name}' an appraisal of the home? It behaves like one.")
    why = f"'{name}' looks like an appraisal: {_evidence(roll)}. This tests how accurate and how fair it is."
    if others:
        why += f" Others that could be studied: {some([each.column.name for each in others], 3)}."
    return {"roll": Choice(keys, why)}


def _evidence(roll: Appraisal) -> str:
    signs = ["is named like one"] * roll.is_named
    if roll.is_fixed:
        signs.append(
            "stays the same when a home resells"
            if roll.stays_with_home
            else "stands still as the market moves"
        )
    return f"it {', '.join(signs)}, and keeps in proportion to prices without copying them"


def _value(roll: Appraisal, ratio: float, questions: list[str]) -> Choice:
    """Return the appraisal in the price's unit, and ask about a level far from the price's."""
    sql, why = roll.column.sql, "the sum of its two parts" * roll.column.is_derived
    term = f"({sql})" if roll.column.is_derived else sql
    for factor, operation, what in ((1000, "* 1000", "The values"), (1 / 1000, "/ 1000", "Prices")):
        if _IN_THOUSANDS[0] < ratio * factor < _IN_THOUSANDS[1]:
            sql = term = f"{term} {operation}"
            ratio, why = ratio * factor, f"{what} seem to be in thousands."
            break
    # Dividing by the ratio that was found would make any roll's level look right.
    if not LIKELY_LEVELS[0] < ratio < LIKELY_LEVELS[1]:
        questions.append(
            f"`{sql}` is typically {100 * ratio:.3g}% of the price. If the law sets values at a share of market "
            f"value, divide the study's `value` by it, as in `{term} / 0.5` for half. If they are for another date, "
            "set `as_of`."
        )
    return Choice(sql, why)


def _sales_to_study(roll: Appraisal, log_ratios: Floats, month: Ints) -> tuple[Bools, str]:
    """Return the sales that are likeliest to be near the roll's date, and why.

    Homes drift apart from a roll as time passes, so near its date the ratios spread least and are about 1. Neither sign
    will do alone: they also spread in a boom, and a roll that is too low is at 1 for some year long ago.
    """
    if roll.year and (is_its_year := month // 12 == roll.year).sum() >= _FEWEST_STUDIED:
        return (
            is_its_year,
            "The year in the column's name, since prices of other years would not be comparable.",
        )
    last, *earlier = _years_backwards(month)
    gaps = less_period_medians(log_ratios, month)

    def is_closer(rows: Bools) -> bool:
        if not _FITTING.low < np.exp(np.median(log_ratios[rows])) < _FITTING.high:
            return False
        by_chance = _CLOSER_ERRORS * _SPREAD_ERROR * np.sqrt(1 / rows.sum() + 1 / last.sum())
        return bool(
            robust_spread(gaps[rows]) < robust_spread(gaps[last]) / np.exp(max(_LEAST_CLOSER, by_chance))
        )

    if roll.is_fixed and (closer := list(filter(is_closer, earlier))):
        best = min(closer, key=lambda rows: robust_spread(gaps[rows]))
        why = "The values fit these sales best, so they are probably for about this time."
        return best, f"{why} As they were chosen for that, a median ratio near 1 proves little."
    if roll.is_fixed is False:
        return last, "The latest sales. The values seem to be renewed over time, and a study is of one roll."
    return (
        last,
        "The latest sales, since the values' date is not known and older prices would not be comparable.",
    )


def _years_backwards(month: Ints) -> Iterator[Bools]:
    """Split the sales into runs of twelve months, from the last. A thin run takes in those before it."""
    age = np.maximum(int(np.quantile(month, _LAST_DATES, method="higher")) - month, 0) // 12
    start = 0
    for end in np.unique(age):
        rows = (age >= start) & (age <= end)
        if rows.sum() >= _FEWEST_STUDIED or (start == 0 and rows.all()):
            yield rows
            start = end + 1


def _condition(month: Ints, is_studied: Bools) -> str:
    first, last = int(month[is_studied].min()), int(month[is_studied].max())
    limits = [f"sale_date >= '{period_start(first, 'month')}'"] * bool(first > month.min())
    limits += [f"sale_date < '{period_start(last + 1, 'month')}'"] * bool(last < month.max())
    return " and ".join(limits)


def _breakdowns(studied: Sample, share: float) -> list[Column]:
    """Return the place and the type that best explain prices, of those with enough sales for each value."""
    found: dict[str, Column] = {}
    for role, most in _MOST_GROUPS.items():
        columns = [
            column
            for column in studied.file_columns
            if suggests(column.name, role)
            and not suggests(column.name, "person", "terms", "size", "house_number")
            and column.filled > _LEAST_FILLED
            and column.n_levels <= min(most, len(studied) / share / _SALES_PER_GROUP)
            and np.sum(column.counts / share >= _SALES_PER_GROUP) > 1
            and OVERALL not in column.labels
        ]
        if columns:
            best = min(columns, key=lambda column: share_within(studied.detrended, column.codes + 1))
            found[best.name] = best
    return list(found.values())
