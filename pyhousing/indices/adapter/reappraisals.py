"""Looking for new rounds inside each of a SPAR index's appraisal columns, and saying what they spoil."""

from collections.abc import Sequence

import numpy as np

from pyhousing.core.results import Result
from pyhousing.errors import some
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.estimated import Columns, rows_of
from pyhousing.indices.plan import SimpleIndexPlan
from pyhousing.indices.simple.rounds import AppraisalChanges, MonthlyLogs, NewRound, find_new_rounds
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.numerics.periods import period_start


def find_reappraisals(
    fit: SimpleIndexPlan,
    calendar: Calendar,
    segments: Sequence[str],
    cells: Columns,
    changes: Columns,
    rounds: Ints,
    result: Result,
) -> list[list[int]]:
    """Warn of new rounds, and return the months of each segment's, counted from the calendar's start.

    `cells` are those that the index uses, and `rounds` says which column that is, by segment and period.
    """
    start, n_months = calendar.first * fit.months, calendar.size * fit.months
    months: list[list[int]] = [[] for _ in segments]
    used = [
        rounds[changes["segment_number"], (changes[name] - start) // fit.months]
        for name in ("first_month", "second_month")
    ]
    for number, appraisal in enumerate(fit.appraisals):
        sales = rows_of(cells, cells["round"] == number)
        resales = rows_of(changes, (changes["round"] == number) & (used[0] == number) & (used[1] == number))
        # Small segments show a round only together, and a round in one segment only there.
        shared = find_new_rounds(_logs(sales, start, n_months), _changes(resales, start))
        seen = [_describe(each, start) for each in shared]
        parts = [rows_by_code(each["segment_number"], len(segments)) for each in (sales, resales)]
        for name, own_months, sold, resold in zip(segments, months, *parts, strict=True):
            own_changes, own = _changes(rows_of(resales, resold), start), []
            if len(segments) > 1:
                own = find_new_rounds(_logs(rows_of(sales, sold), start, n_months), own_changes)
            seen += [f"{_describe(each, start)} in {name}" for each in own if not shared]
            is_ruled_out = own_changes.rule_out(n_months)
            own_months += [each.month for each in own + shared if not is_ruled_out[each.month]]
        if seen:
            result.warnings.append(
                f"{appraisal.name} seems to hold more than one round of appraisals, and the index takes a new round "
                f"for a change in prices: {some(seen, 3)}. List a column for each round under `appraisal`, with one "
                "period that has both, or keep to one round with `where`."
            )
    return months


def is_across(new_rounds: list[int], months: int, n_periods: int, base: Ints) -> Bools:
    """Mark the periods that are not wholly in the base's round. Rounds start in these months of the calendar."""
    starts = np.arange(n_periods) * months
    first, last = (
        np.searchsorted(sorted(new_rounds), each, "right") for each in (starts, starts + months - 1)
    )
    return np.minimum(first, first[base].min()) != np.maximum(last, last[base].max())


def _logs(cells: Columns, start: int, n_months: int) -> MonthlyLogs:
    def by_month(*names: str) -> Floats:
        return np.column_stack([np.bincount(cells["month"] - start, cells[name], n_months) for name in names])

    return MonthlyLogs(
        by_month("n")[:, 0],
        by_month("log_ratio", "log_appraisal"),
        by_month("log_ratio_squared", "log_appraisal_squared"),
    )


def _changes(resales: Columns, start: int) -> AppraisalChanges:
    totals = np.column_stack([resales[name] for name in ("n_pairs", "n_up", "n_down", "total_change")])
    return AppraisalChanges(resales["first_month"] - start, resales["second_month"] - start, totals)


def _describe(found: NewRound, start: int) -> str:
    when, change = f"{period_start(start + found.month, 'month'):%Y-%m}", f"{np.expm1(found.change):+.0%}"
    if found.n_resales:
        return (
            f"{found.n_resales:,} homes that sold both before and after {when} have appraisals {change} apart"
        )
    return f"appraisals jump {change} against prices in {when}"
