"""The last release of an index and the coming one, side by side.

Every matrix has a row for each segment and a column for each period, the same in both. Row 0 is the whole market.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from pyhousing.core.names import MISSING
from pyhousing.core.report.sentences import counted, period_name
from pyhousing.core.results import THIN
from pyhousing.indices.history.checks.grid import Grid
from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.numerics.periods import MONTHS, period_start

# Whether a check passed, or None if it had nothing to compare, and what it found.
Verdict = tuple[bool | None, str]

# A release makes thousands of comparisons, so chance alone reaches four standard errors.
STANDARD_ERRORS = 5
# One wild price is the audit's business, and stops no release unless it is over 1,000 times off. In logs.
_WILDEST_PRICE = 7
_ERRORS_BESIDE_A_WILD_PRICE = 3
# Registers still correct their latest months freely.
_MONTHS_TO_SETTLE = 3
# A period with under this share of the usual sales holds only the first to be registered, or mistyped dates.
_BUSY_SHARE = 0.2
# An input whose start moves by under this share of its sales gives much the same estimate.
_FEW_SALES = 0.005


@dataclass(frozen=True)
class Sales:
    # What is counted, for messages.
    noun: str
    n: Floats
    # The mean log price and the number of different sales, or NaN where that is not known.
    log_price: Floats
    n_distinct: Floats
    # Every resale gives an old period another pair, so these grow for ever.
    are_pairs: bool = False


@dataclass(frozen=True)
class Estimates:
    """An index before it is spliced, in logs. A figure that is null or flagged as weak is NaN."""

    level: Floats
    # The standard errors of the level, and of its change since the period before.
    error: Floats
    change_error: Floats
    # The sales or pairs behind each figure.
    n: Floats
    weight: Floats


@dataclass(frozen=True)
class Side:
    estimates: Estimates
    # The kept sales. Format 1 has only those that the figures counted.
    sales: Sales
    first_sale: date
    # By period.
    is_complete: Bools
    is_final: Bools


@dataclass(frozen=True)
class Comparison:
    release: int
    grid: Grid
    # By segment, the log of its highest price over its lowest.
    price_range: Floats
    before: Side
    now: Side
    # A day in the last busy month of today's input.
    last_sale: date
    # Counts that mean the same in both, as (before, now). The first is the most direct.
    tallies: list[tuple[Sales, Sales]]
    # Of the first tally's sales before, how many are gone or have another date or price, where that is known.
    n_altered: Floats | None = None
    is_same_method: bool = False
    is_same_sample: bool = False
    reopened_from: date | None = None
    # Up to this period, the last release's figures and counts come from an older method or other segments than its own.
    stale_until: date | None = None

    @cached_property
    def periods(self) -> np.ndarray:
        return np.arange(self.grid.size)

    @property
    def months(self) -> int:
        return MONTHS[self.grid.period]

    @cached_property
    def is_named(self) -> Bools:
        """Marks the segments that lack no `by` value. A register may fill in a sale's area or type later."""
        return np.array([MISSING not in name for name in self.grid.segments])

    @cached_property
    def is_shared(self) -> Bools:
        """Marks the periods that both inputs reach back to. A cut may fall inside one."""
        starts = {self.before.first_sale, self.now.first_sale}
        first = self.grid.position(max(starts)) + len(starts) - 1
        if self.stale_until:
            first = max(first, self.grid.position(self.stale_until) + 1)
        return self.periods >= first

    @cached_property
    def starts_elsewhere(self) -> bool:
        """Whether the input was cut to recent years, or now reaches further back, by more than a few sales."""
        if self.before.first_sale == self.now.first_sale:
            return False
        is_early = self.periods <= self.grid.position(max(self.before.first_sale, self.now.first_sale))
        before, now = self.before.sales.n[0], self.now.sales.n[0]
        return bool(abs(before[is_early].sum() - now[is_early].sum()) > _FEW_SALES * before.sum())

    @cached_property
    def is_reopened(self) -> Bools:
        return self.periods >= (self.grid.position(self.reopened_from) if self.reopened_from else np.inf)

    @cached_property
    def is_new(self) -> Bools:
        """Marks the periods for which the last release does not vouch: later, provisional or reopened ones."""
        return (self.periods > self.periods[self.before.is_complete].max(initial=-1)) | self.is_reopened

    @cached_property
    def is_settled(self) -> Bools:
        return self.is_older_than(_MONTHS_TO_SETTLE) | (
            self.before.is_final & self.is_shared & ~self.is_reopened
        )

    def is_older_than(self, months: int) -> Bools:
        """Mark the shared periods that the last release held complete, with so many months after them.

        A reopened period is expected to change, and is not among them.
        """
        age = (last_busy(self.before.sales.n[0]) - self.periods) * self.months
        return self.is_shared & ~self.is_reopened & self.before.is_complete & (age >= months)

    def wild_price_effect(self, n: Floats) -> Floats:
        """Return how far one wild price could move figures that rest on so many sales."""
        wildest = np.minimum(self.price_range, _WILDEST_PRICE)[:, None]
        return np.where(n >= THIN, wildest / np.maximum(n, 1), np.inf)

    def when(self, first: int, last: int | None = None) -> str:
        grid, ends = self.grid, dict.fromkeys([first, first if last is None else last])
        starts = [period_start(grid.first + int(each), grid.period) for each in ends]
        return " to ".join(period_name(start, grid.period) for start in starts)

    def who(self, segment: int) -> str:
        return f"'{self.grid.segments[segment]}'" if segment else "the whole market"


def last_busy(counts: Floats) -> int:
    """Return the last period with a fair share of the sales that the 36 latest usually have."""
    sold = np.flatnonzero(counts)
    return int(sold[counts[sold] >= _BUSY_SHARE * np.median(counts[sold[-36:]])][-1]) if len(sold) else 0


def chance_limit(error: Floats, pull: Floats) -> Floats:
    """Return how far chance can move a figure: by many standard errors, or by one wild price and a few of them."""
    return np.maximum(STANDARD_ERRORS * error, pull + _ERRORS_BESIDE_A_WILD_PRICE * error)


def median_by_segment(values: Floats) -> Floats:
    """Return a column of each row's median, without its NaNs."""
    medians, has_value = np.full((len(values), 1), np.nan), ~np.isnan(values).all(axis=1)
    if has_value.any():
        medians[has_value, 0] = np.nanmedian(values[has_value], axis=1)
    return medians


def worst(is_failed: Bools, size: Floats) -> tuple[int, int]:
    """Return the segment and period of the largest failure."""
    segment, period = np.unravel_index(np.argmax(np.where(is_failed, size, -np.inf)), size.shape)
    return int(segment), int(period)


def and_others(is_failed: Bools, what: str) -> str:
    others = int(is_failed.sum()) - 1
    return f" The same goes for {counted(others, f'other {what}')}." if others else ""


def verdict_on_figures(is_failed: Bools, found: str) -> Verdict:
    """Fail if any figure did. `found` tells of the worst one, and follows "the"."""
    if is_failed.any():
        return False, f"The {found}{and_others(is_failed, 'figure')}"
    return True, f"Nearest to its limit, the {found}"


def percent(log_change: float) -> str:
    """Return a change in logs as a percentage, or as a factor where that would be hard to read."""
    if abs(log_change) < np.log(3):
        return f"{np.expm1(log_change):+.1%}"
    return f"a factor of {'1/' * bool(log_change < 0)}{float(f'{np.exp(abs(log_change)):.3g}'):,.12g}"
