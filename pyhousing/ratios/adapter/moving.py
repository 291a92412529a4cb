"""The index that moves a study's prices: its errors, and what makes it unfit for that."""

from datetime import timedelta

import numpy as np

from pyhousing.core.report.sentences import period_name
from pyhousing.core.results import Result
from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats
from pyhousing.numerics.periods import period_number, period_start
from pyhousing.ratios.adapter.sample import Tables
from pyhousing.ratios.plan import RatioPlan

# If a larger share of the prices is moved by flagged figures, the study is as doubtful as they are.
_MOST_FLAGGED = 0.2
# An index has one level for each period. A larger gap from the level on the day itself is worth a warning.
_MOST_OFF_THE_DAY = 0.02


def index_draws(tables: Tables, fit: RatioPlan, result: Result) -> Floats | None:
    """Return (cells, draws) errors of the log factors that move the prices, or None if the study moves none."""
    if not (as_of := fit.settings.as_of):
        return None
    name, moves = fit.settings.index, tables.moves_of(fit)
    ((first, last, target),) = tables.connection.execute(
        f"select min(period_start), max(period_start), any_value(to_period) from {moves}"
    ).fetchall()
    if not fit.index or first is None:
        raise FitError(f"The index {name} failed, so prices cannot be moved. See its message.")
    if fit.index.is_deflated:
        raise FitError(
            f"The index {name} follows real prices, and values are in the money of their day. Name another."
        )
    unit = fit.index.period
    # A roll is often for the day before its first sales, or after its last.
    if not period_number(first, unit) - 1 <= period_number(as_of, unit) <= period_number(last, unit) + 1:
        raise FitError(
            f"`as_of` is {as_of}, and the index {name} runs from {period_name(first, unit)} to "
            f"{period_name(last, unit)}. Add sales of that time, or remove `as_of` and `index` to judge the values "
            "against the prices paid."
        )
    result.notes.append(f"Prices are moved to {period_name(target, unit)} by the index {name}.")
    if not fit.sensitivity_of:
        _doubt_the_move(tables, fit, result)
    table = tables.connection.sql(f"select to_cell, draws from {moves} order by cell").to_arrow_table()
    is_drawn, drawn = (
        table["draws"].is_valid().to_numpy(),
        table["draws"].combine_chunks().flatten().to_numpy(),
    )
    # Periods that only an index's history holds have no errors.
    levels = np.zeros((len(table), len(drawn) // is_drawn.sum()))
    levels[is_drawn] = drawn.reshape(is_drawn.sum(), -1)
    return np.asarray(levels[table["to_cell"].to_numpy()] - levels)


def _doubt_the_move(tables: Tables, fit: RatioPlan, result: Result) -> None:
    assert fit.index
    assert fit.settings.as_of
    name, unit, as_of = fit.index.name, fit.index.period, fit.settings.as_of
    ((share, flag, target, pace),) = tables.connection.execute(f"""
        select avg((flag is not null)::integer), min(flag), any_value(to_period), median(pace)
        from (select cell from {tables.sales_of(fit)} where value * growth is not null)
        inner join {tables.moves_of(fit)} using (cell)
    """).fetchall()
    if share and share > _MOST_FLAGGED:
        result.warnings.append(
            f"{share:.0%} of the prices are moved by figures of the index {name} that are flagged, as `{flag}`."
        )
    if pace is None:
        return
    length = (period_start(period_number(target, unit) + 1, unit) - target) / timedelta(1)
    if abs(gap := pace * ((as_of - target) / timedelta(1) / length - 0.5)) > _MOST_OFF_THE_DAY:
        result.warnings.append(
            f"The index {name} gives the average of {period_name(target, unit)}. At its pace, prices on {as_of} were "
            f"about {abs(gap):.0%} {'higher' if gap > 0 else 'lower'}, and the ratios are off by as much."
            + " Use an index with a shorter `period`."
            * (unit != "month")
        )
