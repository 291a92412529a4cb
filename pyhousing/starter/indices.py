"""Proposing the indices that a register can carry."""

from dataclasses import dataclass

import numpy as np

from pyhousing.core.results import OVERALL, THIN
from pyhousing.indices.config import OWN_PARTS, PairIndex
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.periods import MONTHS, Period, period_start
from pyhousing.sales.profiling.profile import Profile
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.sample import Column, Sample, robust_spread, share_within
from pyhousing.sales.profiling.vocabulary import could_be_place, suggests
from pyhousing.starter.choices import Choice

# The standard error and the observations that a typical period must have.
_CARRIES: dict[Period, tuple[float, int]] = {
    "month": (0.0075, 200),
    "quarter": (0.035, 25),
    "year": (np.inf, 0),
}
_FEWEST_FOR_LOCAL, _PAIRS_PER_PLACE, _MOST_PLACES, _MOST_KINDS = 200, 20, 500, 6
# With fewer observations, a month's value is mostly noise.
_FEWEST_IN_A_MONTH = 25
# A place needs this many sales to show what neighbours share. A region varies at most this much within places.
_SALES_TO_COMPARE, _MOST_WITHIN_PLACES = 10, 0.3


@dataclass(frozen=True)
class Evidence:
    """What one method would rest on."""

    # The month of each sale, or of each end of each pair.
    months: Ints
    # How many in the whole file each of those stands for.
    scale: float
    spread: float

    def counts(self, period: Period) -> tuple[Ints, Ints]:
        return np.unique(self.months // MONTHS[period], return_counts=True)

    def typical(self, period: Period) -> float:
        """The size that the periods of two thirds of the observations reach. A long thin tail does not move it."""
        counts = np.sort(self.counts(period)[1])
        return float(self.scale * counts[np.searchsorted(counts.cumsum(), counts.sum() / 3)])

    @property
    def has_thin_months(self) -> bool:
        """Whether most months have only a handful, however busy the rest are. Stray sales do not count."""
        counts = self.counts("month")[1]
        counts = counts[counts >= THIN]
        return len(counts) > 12 and self.scale * float(np.median(counts)) < _FEWEST_IN_A_MONTH

    def error(self, period: Period) -> float:
        return float(self.spread / np.sqrt(self.typical(period)))


def sales_evidence(learned: Profile, share: float) -> Evidence:
    spread = learned.controls.spread if learned.controls else robust_spread(learned.ordinary.detrended)
    return Evidence(learned.ordinary.month, 1 / share, spread)


def pairs_evidence(sample: Sample, resales: Resales | None, share: float) -> Evidence | None:
    if not resales:
        return None
    is_held = resales.changes(sample.day) >= PairIndex().min_holding_days
    if is_held.sum() < 3:
        return None
    months = sample.month[np.append(resales.first[is_held], resales.second[is_held])]
    # Both of a pair's sales must be in an excerpt, unless the file lists each home's sales together.
    scale = min(share**-2, max(0.6 * len(sample) / is_held.sum(), 1) / share)
    return Evidence(months, scale, _pair_spread(sample, resales, is_held))


def _pair_spread(sample: Sample, resales: Resales, is_held: Ints) -> float:
    """The spread of returns about a rough repeat-sales index, which the mix of homes sold does not move."""
    returns = resales.changes(sample.log_price)[is_held]
    first, second = (
        sample.month[rows[is_held]] // 6 - sample.month.min() // 6 for rows in (resales.first, resales.second)
    )
    level, size = np.zeros(second.max() + 1), second.max() + 1
    counts = np.maximum(np.bincount(np.append(first, second), minlength=size), 1)
    for _ in range(60):
        residuals = np.clip(returns - level[second] + level[first], -0.3, 0.3)
        level += 0.7 * (np.bincount(second, residuals, size) - np.bincount(first, residuals, size)) / counts
    return robust_spread(returns - level[second] + level[first])


def prefers_pairs(sales: Evidence, pairs: Evidence) -> bool:
    """Pairs hold everything about a home constant, so they are worth some more noise."""
    if len(pairs.months) * pairs.scale < 0.1 * len(sales.months) * sales.scale:
        return False
    return pairs.error("year") <= max(0.007, 1.5 * sales.error("year"))


def timing(evidence: Evidence, sales: Evidence, unit: str, finest: Period = "month") -> dict[str, Choice]:
    """Return the finest period that is steady, and the first one that is busy enough to be its base."""
    n_periods = {period: len(sales.counts(period)[0]) for period in MONTHS}
    # Dates that are quarters give no months.
    possible = {
        "month": n_periods["month"] > n_periods["quarter"] and not evidence.has_thin_months,
        "quarter": n_periods["quarter"] > n_periods["year"],
    }
    periods: list[Period] = [p for p in MONTHS if possible.get(p, True) and MONTHS[p] >= MONTHS[finest]]
    period = next(
        p for p in periods if evidence.error(p) <= _CARRIES[p][0] and evidence.typical(p) >= _CARRIES[p][1]
    )
    while period != periods[0] and n_periods[period] < 3:
        finer = periods[periods.index(period) - 1]
        if n_periods[period] > 1 and evidence.typical(finer) < 10:
            break
        period = finer
    # An excerpt has too few pairs to say which periods are busy.
    counted = evidence if evidence.scale == 1 else sales
    numbers, counts = counted.counts(period)
    is_busy = counts * counted.scale >= min(counted.typical(period) / 2, 300)
    base = int(np.argmax(is_busy & (counts >= min(10, counts.max() / 2))))
    return {
        "period": Choice(
            period,
            f"a typical {period} has {evidence.typical(period):,.0f} {unit}, "
            f"for an error near {evidence.error(period):.1%}",
        ),
        "base_period": Choice(
            period_start(int(numbers[base]), period), f"the first {period} with enough of them"
        ),
    }


def local_segments(sample: Sample, resales: Resales, pairs: Evidence) -> list[Column]:
    """Return the place, and perhaps the type, that a hierarchical index has enough pairs for."""
    n_pairs = len(pairs.months) * pairs.scale / 2
    if n_pairs < _FEWEST_FOR_LOCAL:
        return []
    per_place = max(_PAIRS_PER_PLACE, 2 * len(pairs.counts("quarter")[0]))
    # The share of the variance of prices that each lasting trait of a home explains.
    explained = {
        name: 1 - share_within(sample.detrended, column.codes + 1)
        for name, column in sample.columns.items()
        if column.filled > 0.95
        and column.n_levels <= min(_MOST_PLACES, n_pairs / per_place)
        and np.mean(resales.changes(column.codes) != 0) < 0.1
        and OVERALL not in column.labels
        and name not in OWN_PARTS
        and not suggests(name, "person")
    }
    places, kinds = {}, {}
    for name, share in explained.items():
        column, is_named = sample.columns[name], suggests(name, "place")
        if suggests(name, "kind"):
            kinds[name] = share * (column.n_levels <= _MOST_KINDS and share > 0.01)
        elif column.counts.max() < 0.6 * len(sample) and (
            is_named or (column.is_text and could_be_place(name) and _follows_the_map(sample, column))
        ):
            # A named place is easier to read than one that is made up.
            places[name] = max(share, 1e-3) if is_named else 0.6 * share * (share > 0.05)
    if not any(places.values()):
        return []
    return [sample.columns[max(each, key=each.__getitem__)] for each in (places, kinds) if any(each.values())]


def _follows_the_map(sample: Sample, column: Column) -> bool:
    """Whether neighbours share its value, as they do a place's. It may be one if the file names no finer place."""
    finer = [
        place
        for place in sample.own_columns
        if suggests(place.name, "place", "postcode") and not suggests(place.name, "person")
        if column.n_levels < place.n_levels <= len(sample) / _SALES_TO_COMPARE
    ]
    is_commonest = 1.0 * (column.codes == column.counts.argmax())
    shares = [share_within(is_commonest, place.codes + 1) for place in finer]
    return column.is_derived or min(shares, default=0) < _MOST_WITHIN_PLACES
