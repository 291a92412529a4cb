"""What a simple method gives for one segment, and what the methods share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhousing.core.results import Result
from pyhousing.errors import FitError
from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.indices.adapter.rows import Flags
from pyhousing.indices.paths import GaussianPath
from pyhousing.indices.plan import SimpleIndexPlan
from pyhousing.numerics.arrays import Ints

Columns = dict[str, NDArray[Any]]
# With a larger share of the sales dropped, the rest may not stand for the market.
_MOST_DROPPED = 0.2


@dataclass(frozen=True)
class Estimated:
    path: GaussianPath
    counts: Ints
    # Of one log price around what the method expects of it.
    variance: float = np.nan
    # Takes the periods of the base, and returns the method's own flags.
    flags: Callable[[Ints], Flags] = lambda _: {}


def rows_of(columns: Columns, rows: NDArray[Any]) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def calendar_of(periods: Ints, fit: SimpleIndexPlan, n_segments: int) -> Calendar:
    """Return the calendar that spans these periods, which are numbered from year 0."""
    if not len(periods):
        raise FitError("No sales are left to fit.")
    calendar = Calendar.spanning(np.unique(periods), fit.period)
    calendar.check_size(n_segments)
    return calendar


def count_sales(fit: SimpleIndexPlan, result: Result, n_sold: int, n_used: int) -> None:
    """Record how many sales were used, and say how many were dropped for lack of a price or an appraisal."""
    needed = fit.outcome_text.removeprefix("ln(").removesuffix(")")
    if fit.appraisals:
        needed += f" and {' or '.join(each.name for each in fit.appraisals)}"
    result.n_obs = n_used
    if not n_used:
        raise FitError(f"No sale has a positive {needed}.")
    result.add_statistics({"n_missing": n_sold - n_used})
    if n_used < n_sold:
        sentences = result.warnings if n_sold - n_used > _MOST_DROPPED * n_sold else result.notes
        sentences.append(f"Dropped {n_sold - n_used:,} of {n_sold:,} sales, for lack of a positive {needed}.")
