"""Choosing an index's method, period, base and segments from the number of sales and their noise."""

from dataclasses import dataclass

import numpy as np

from pyhousing.core.results import OVERALL, THIN
from pyhousing.indices.config import OWN_PARTS, PairIndex
from pyhousing.numerics.arrays import Ints
from pyhousing.numerics.periods import MONTHS, Period, period_start
from pyhousing.sales.profiling.sample import Column, Resales, Sample, robust_spread, share_within
from pyhousing.sales.profiling.vocabulary import could_be_place, suggests
from pyhousing.starter.proposal import Choice

# The largest standard error, and the fewest observations, that a typical period may have.
_LARGEST_ERROR = {"month": 0.0075, "quarter": 0.035, "year": np.inf}
_FEWEST = {"month": 200, "quarter": 25, "year": 0}
# A file that spans fewer periods than this gets finer ones, if they have this many observations.
_FEWEST_PERIODS, _FEWEST_IN_A_PERIOD = 3, 10
# A base period needs half the observations of a typical one, but this many always do.
_ENOUGH_FOR_A_BASE = 300
# Resales are preferred if they hold this share of the sales, and their yearly error is under this,
_LEAST_RESOLD, _SMALL_ERROR = 0.1, 0.007
# or under this many times a regression's. They hold everything about a home constant, which is worth some noise.
_TIMES_NOISIER = 1.5
# The pairs of a whole file, estimated from an excerpt, are at most this share of its sales.
_MOST_PAIRED = 0.6
# The rough index behind the pairs' noise takes this many damped steps, and clips each return's residual at this.
_STEPS, _DAMPING, _CLIPPED = 60, 0.7, 0.3
# A local index needs this many pairs, and this many for each place. More places or types take long to fit.
_FEWEST_FOR_LOCAL, _PAIRS_PER_PLACE, _MOST_PLACES, _MOST_KINDS = 200, 20, 500, 6
# Its segments are known for this share of the sales, change in at most this share of resales, and hold at most this.
_SEGMENT_FILLED, _MOST_CHANGED, _LARGEST_PLACE = 0.95, 0.1, 0.6
# The share of the variance of prices that a type, and a place with no such name, must explain.
_LEAST_OF_A_KIND, _LEAST_OF_UNNAMED = 0.01, 0.05
# A named place is easier to read, so an unnamed one's share counts for this much.
_WEIGHT_OF_UNNAMED = 0.6
# With fewer observations, a month's value is mostly noise.
_FEWEST_IN_A_MONTH = 25
# A place needs this many sales to show what neighbours share. A region varies at most this much within places.
_SALES_TO_COMPARE, _MOST_WITHIN_PLACES = 10, 0.3


@dataclass(frozen=True)
class Observations:
    """The sales, or the ends of the pairs, that one method would be fitted to."""

    # The month of each sale, or of each end of each pair.
    months: Ints
    # How many in the whole file each of those stands for.
    scale: float
    spread: float

    def counts(self, period: Period) -> tuple[Ints, Ints]:
        return np.unique(self.months // MONTHS[period], return_counts=True)

    def typical(self, period: Period) -> float:
        """Return the count that the periods of two thirds of the observations reach. A thin tail does not move it."""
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

    def is_steady(self, period: Period) -> bool:
        return self.error(period) <= _LARGEST_ERROR[period] and self.typical(period) >= _FEWEST[period]


def observed_pairs(sample: Sample, resales: Resales, share: float) -> Observations | None:
    pairs = resales[resales.changes(sample.day) >= PairIndex().min_holding_days]
    if len(pairs) < 3:
        return None
    # Both of a pair's sales must be in an excerpt, unless the file lists each home's sales together.
    scale = min(share**-2, max(_MOST_PAIRED * len(sample) / len(pairs), 1) / share)
    months = sample.month[np.append(pairs.first, pairs.second)]
    return Observations(months, scale, _pair_spread(sample, pairs))


def _pair_spread(sample: Sample, pairs: Resales) -> float:
    """Return the spread of returns about a rough half-yearly repeat-sales index."""
    returns, half_year = pairs.changes(sample.log_price), sample.month // 6 - sample.month.min() // 6
    first, second = half_year[pairs.first], half_year[pairs.second]
    level = np.zeros(size := second.max() + 1)
    step = _DAMPING / np.maximum(np.bincount(np.append(first, second), minlength=size), 1)
    for _ in range(_STEPS):
        residuals = np.clip(returns - level[second] + level[first], -_CLIPPED, _CLIPPED)
        level += step * (np.bincount(second, residuals, size) - np.bincount(first, residuals, size))
    return robust_spread(returns - level[second] + level[first])


def prefers_pairs(sales: Observations, pairs: Observations) -> bool:
    if len(pairs.months) * pairs.scale < _LEAST_RESOLD * len(sales.months) * sales.scale:
        return False
    return pairs.error("year") <= max(_SMALL_ERROR, _TIMES_NOISIER * sales.error("year"))


def period_keys(
    observed: Observations, sales: Observations, unit: str, finest: Period = "month"
) -> dict[str, Choice]:
    """Return the finest period that is steady, and the first one that is busy enough to be its base."""
    n_periods = {period: len(sales.counts(period)[0]) for period in MONTHS}
    # Dates that are quarters give no months.
    possible = {
        "month": n_periods["month"] > n_periods["quarter"] and not observed.has_thin_months,
        "quarter": n_periods["quarter"] > n_periods["year"],
    }
    periods: list[Period] = [p for p in MONTHS if possible.get(p, True) and MONTHS[p] >= MONTHS[finest]]
    period = next(filter(observed.is_steady, periods))
    while period != periods[0] and n_periods[period] < _FEWEST_PERIODS:
        finer = periods[periods.index(period) - 1]
        if n_periods[period] > 1 and observed.typical(finer) < _FEWEST_IN_A_PERIOD:
            break
        period = finer
    # An excerpt has too few pairs to say which periods are busy.
    counted = observed if observed.scale == 1 else sales
    numbers, counts = counted.counts(period)
    is_busy = counts * counted.scale >= min(counted.typical(period) / 2, _ENOUGH_FOR_A_BASE)
    base = int(numbers[np.argmax(is_busy & (counts >= min(_FEWEST_IN_A_PERIOD, counts.max() / 2)))])
    typical = f"a typical {period} has {observed.typical(period):,.0f} {unit}"
    return {
        "period": Choice(period, f"{typical}, for an error near {observed.error(period):.1%}"),
        "base_period": Choice(period_start(base, period), f"the first {period} with enough of them"),
    }


def local_segments(sample: Sample, resales: Resales, pairs: Observations) -> list[Column]:
    """Return the place, and perhaps the type, that a hierarchical index has enough pairs for."""
    n_pairs = len(pairs.months) * pairs.scale / 2
    if n_pairs < _FEWEST_FOR_LOCAL:
        return []
    per_place = max(_PAIRS_PER_PLACE, 2 * len(pairs.counts("quarter")[0]))
    # The share of the variance of prices that each lasting trait of a home explains.
    explained = {
        name: 1 - share_within(sample.detrended, column.codes + 1)
        for name, column in sample.columns.items()
        if column.filled > _SEGMENT_FILLED
        and column.n_levels <= min(_MOST_PLACES, n_pairs / per_place)
        and np.mean(resales.changes(column.codes) != 0) < _MOST_CHANGED
        and OVERALL not in column.labels
        and name not in OWN_PARTS
        and not suggests(name, "person")
    }
    places, kinds = {}, {}
    for name, share in explained.items():
        column = sample.columns[name]
        if suggests(name, "kind"):
            kinds[name] = share * (column.n_levels <= _MOST_KINDS and share > _LEAST_OF_A_KIND)
        elif column.counts.max() >= _LARGEST_PLACE * len(sample):
            continue
        elif suggests(name, "place"):
            places[name] = max(share, 1e-3)
        elif column.is_text and could_be_place(name) and _is_shared_by_neighbours(sample, column):
            places[name] = _WEIGHT_OF_UNNAMED * share * (share > _LEAST_OF_UNNAMED)
    if not any(places.values()):
        return []
    return [sample.columns[max(each, key=each.__getitem__)] for each in (places, kinds) if any(each.values())]


def _is_shared_by_neighbours(sample: Sample, column: Column) -> bool:
    """Whether neighbours share its value, as they do a place's. It may be one if the file names no finer place."""
    finer = [
        place
        for place in sample.file_columns
        if suggests(place.name, "place", "postcode") and not suggests(place.name, "person")
        if column.n_levels < place.n_levels <= len(sample) / _SALES_TO_COMPARE
    ]
    is_commonest = 1.0 * (column.codes == column.counts.argmax())
    shares = [share_within(is_commonest, place.codes + 1) for place in finer]
    return column.is_derived or min(shares, default=0) < _MOST_WITHIN_PLACES
