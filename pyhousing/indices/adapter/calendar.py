"""An index's periods and segments, and the limits on their number."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyhousing.core.names import MISSING
from pyhousing.core.results import OVERALL
from pyhousing.core.sqltext import Connection
from pyhousing.errors import FitError, some
from pyhousing.indices.config import MAX_SEGMENTS
from pyhousing.indices.plan import IndexPlan
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.periods import MONTHS, Period, period_number, period_start

# A century of months, a gap that no register has, and the rows that memory holds with ease.
MAX_PERIODS, MAX_GAP_YEARS, MAX_INDEX_ROWS = 1_200, 30, 5_000_000


@dataclass(frozen=True)
class Calendar:
    """Every period from the first to the last, empty ones too."""

    period: Period
    first: int
    size: int

    @classmethod
    def spanning(cls, numbers: Ints, period: Period) -> Self:
        """Return the calendar that covers these sorted periods, which count from year 0."""
        gaps = np.diff(numbers) * MONTHS[period] / 12
        if len(gaps) and gaps.max() > MAX_GAP_YEARS:
            before, after = (period_start(int(numbers[gaps.argmax() + i]), period) for i in (0, 1))
            raise FitError(
                f"No sale falls between {before:%Y-%m} and {after:%Y-%m}, so a date is probably mistyped. "
                "Correct it, or drop it with `cleaning.bounds.sale_date`."
            )
        size = int(numbers[-1] - numbers[0]) + 1
        if size > MAX_PERIODS:
            raise FitError(
                f"The index has {size:,} periods and the limit is {MAX_PERIODS:,}. Use a longer one."
            )
        return cls(period, int(numbers[0]), size)

    @cached_property
    def starts(self) -> NDArray[np.datetime64]:
        return np.array([period_start(self.first + i, self.period) for i in range(self.size)], "M8[D]")

    @cached_property
    def years(self) -> Ints:
        return (self.first + np.arange(self.size)) // self.per_year

    @property
    def per_year(self) -> int:
        return 12 // MONTHS[self.period]

    def periods_of(self, base_year: int) -> Ints:
        if len(periods := np.flatnonzero(self.years == base_year)) < self.per_year:
            raise FitError(
                f"base_year {base_year} is not wholly inside the index, which runs from {self.starts[0]} to "
                f"{self.starts[-1]}. Choose another."
            )
        return periods

    def position(self, day: date) -> int:
        return period_number(day, self.period) - self.first

    def positions(self, days: Sequence[str]) -> Ints:
        return np.array([self.position(date.fromisoformat(day)) for day in days], np.int64)

    def base(self, fit: IndexPlan) -> int | None:
        if fit.base_period is None:
            return None
        if not 0 <= self.position(fit.base_period) < self.size:
            raise FitError(
                f"base_period {fit.base_period} is outside the data. "
                f"Choose one from {self.starts[0]} to {self.starts[-1]}."
            )
        return self.position(fit.base_period)

    def check_size(self, n_segments: int) -> None:
        if n_segments * self.size > MAX_INDEX_ROWS:
            raise FitError(
                f"{n_segments:,} segments by {self.size:,} periods exceed the limit of {MAX_INDEX_ROWS:,} "
                "index values. Use coarser `by` columns or a longer period."
            )

    def check_strata(self, n_strata: int) -> None:
        if n_strata * self.size > MAX_INDEX_ROWS:
            raise FitError(
                f"{n_strata:,} strata by {self.size:,} periods exceed the limit of {MAX_INDEX_ROWS:,} "
                "medians. Use coarser `strata` or a longer period."
            )


def check_segment_count(count: int) -> None:
    if count > MAX_SEGMENTS:
        raise FitError(f"The `by` columns make over {MAX_SEGMENTS:,} segments, the limit. Use coarser ones.")


def read_segments(connection: Connection, segments: str, fit: IndexPlan) -> dict[str, list[str]]:
    """Return each segment's `by` values, in the order of its number."""
    rows = connection.execute(
        f"select segment, by_values from {segments} where fit_name = ? order by segment_number", [fit.name]
    ).fetchall()
    check_segment_count(len(rows))
    if fit.by and any(name == OVERALL for name, _ in rows):
        raise FitError(
            f"A `by` value is '{OVERALL}', which names the whole market. Derive a column without it."
        )
    if repeated := [name for name, count in Counter(name for name, _ in rows).items() if count > 1]:
        raise FitError(
            f"Different `by` values give the same segment name: {some(repeated)}. "
            f"Derive columns in which ' / ' or '{MISSING}' is replaced."
        )
    return dict(rows)
