"""How far the sales bear out each home's numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.valuation.homes import Homes

# Where more sales lack a number, or have 0 for a size, the models have learned what that means.
_RARE = 0.02
# The sales' range of a number leaves out this share at each end, which may be typing errors.
_TAIL = 0.0005
# Where errors are commoner, a size's range ends this many times further from its median than all but `_RARE` do.
_FENCE = 2.5
# A home is out of range beyond this share of it, and of a size's range in logs. Every home ages, so the oldest are a
# little older than any sale.
_MOST_BEYOND, _MOST_BEYOND_IN_LOGS = 0.1, 0.05
# A number is a size if even its small values are this many of its usual steps from 0, as no age or count is.
_STEPS_FROM_ZERO = 5
# A number is a year if all its values lie between this and a few years after the last sale. A home may be sold the
# year before it is finished.
_FIRST_YEAR, _YEARS_OFF_PLAN = 1000, 1
# A size does not fit the home's other numbers beyond this many standard deviations, and beyond nearly all sales'.
_LEAST_MISFIT, _NEARLY_ALL = 6, 0.99
# How numbers go together is learned from this many sales at least, and at most.
_FEWEST_TO_LEARN_FROM, _MOST_TO_LEARN_FROM = 30, 20_000
# This keeps numbers that add up to another from leaving it no room at all.
_RIDGE = 0.05
# Fewer different values cannot show a unit.
_FEWEST_TO_COMPARE = 5
# Units differ by at least this factor, but for miles and kilometres. A smaller one is taken for a what-if.
_LEAST_UNIT_RATIO, _MILE = 2.5, 1.609


@dataclass(frozen=True)
class Range:
    """The values that the sales have of one number."""

    median: float
    low: float
    high: float
    # For a size, which is judged in logs: the low end of its positive values. Otherwise 0.
    least_positive: float
    is_year: bool
    share_missing: float

    @property
    def is_size(self) -> bool:
        return self.least_positive > 0

    def is_impossible(self, values: Floats) -> Bools:
        """Mark a size of 0 or less, which is a code for an unknown one."""
        return np.asarray((values <= 0) & self.is_size & (self.low > 0))

    def excess(self, values: Floats, year: Ints) -> Floats:
        """Return how far outside the range each value lies. Over 1 is out of range."""
        if self.share_missing == 1:
            return np.zeros(len(values))
        excess = np.abs(values - np.clip(values, self.low, self.high))
        excess /= _MOST_BEYOND * ((self.high - self.low) or abs(self.high) or 1)
        if self.is_size:
            logs, ends = self.scaled(values), np.log([self.least_positive, self.high])
            in_logs = np.abs(logs - np.clip(logs, *ends)) / (_MOST_BEYOND_IN_LOGS * (np.ptp(ends) or 1))
            excess = np.where(values > 0, in_logs, excess)
        is_absurd = (values < self.low) & (np.sign(values) < np.sign(self.low))
        is_absurd |= self.is_year & (values >= year + 1 + _YEARS_OFF_PLAN)
        return np.maximum(np.nan_to_num(excess), 2 * is_absurd)

    def scaled(self, values: Floats) -> Floats:
        return np.log(np.where(values > 0, values, np.nan)) if self.is_size else values


@dataclass(frozen=True)
class Support:
    """The numbers' ranges, and how they go together."""

    ranges: list[Range]
    # Of the scaled numbers: their means, their standard deviations and their correlations.
    means: Floats
    spreads: Floats
    correlations: Floats
    # How many standard deviations each may lie from what the others suggest. Only a size has a limit.
    limits: Floats

    def cleaned(self, homes: Homes) -> Homes:
        """Return the homes with their impossible numbers missing."""
        numbers = homes.numbers.copy()
        for own, values in zip(self.ranges, numbers.T, strict=True):
            values[own.is_impossible(values)] = np.nan
        return replace(homes, numbers=numbers)

    @property
    def is_rarely_missing(self) -> Bools:
        return np.array([each.share_missing < _RARE for each in self.ranges], bool)

    def excess(self, homes: Homes) -> Floats:
        """Return (homes, numbers): how far each is from the sales', alone or beside the others. Over 1 is too far."""
        excess = np.zeros(homes.numbers.shape)
        for column, own in enumerate(self.ranges):
            excess[:, column] = own.excess(homes.numbers[:, column], homes.month // 12)
        misfits = self.misfits(homes.numbers) / self.limits
        # One wrong number makes the others misfit too, so only the worst is blamed.
        is_worst = misfits == misfits.max(axis=1, keepdims=True, initial=0)
        is_blamed = is_worst & (misfits > 1) & (excess <= 1).all(axis=1, keepdims=True)
        return np.where(is_blamed, 2 * misfits, excess)

    def misfits(self, numbers: Floats) -> Floats:
        """Return each number's residual, in standard deviations, from a regression on the others that its home has."""
        scores, misfits = (_scaled(self.ranges, numbers) - self.means) / self.spreads, np.zeros(numbers.shape)
        patterns, of_homes = np.unique(np.isfinite(scores), axis=0, return_inverse=True)
        for is_known, rows in zip(patterns, rows_by_code(of_homes), strict=True):
            precision = np.linalg.inv(self.correlations[np.ix_(is_known, is_known)])
            own = np.ix_(rows, is_known)
            misfits[own] = np.abs(scores[own] @ precision) / np.sqrt(np.diag(precision))
        return misfits


def find_support(sales: Homes) -> Support:
    ranges = [_find_range(values, int(sales.month[-1]) // 12) for values in sales.numbers.T]
    some = sales.numbers[:: len(sales) // _MOST_TO_LEARN_FROM + 1]
    scaled, means, spreads = _scaled(ranges, some), np.zeros(len(ranges)), np.full(len(ranges), np.nan)
    for column, values in enumerate(scaled.T):
        if np.isfinite(values).sum() >= _FEWEST_TO_LEARN_FROM:
            # The sales' own mistakes must not pass for ordinary spread.
            values[:] = np.clip(values, *np.nanquantile(values, [1 - _NEARLY_ALL, _NEARLY_ALL]))
            means[column], spreads[column] = np.nanmean(values), np.nanstd(values)
    spreads[spreads < 1e-9] = np.nan
    scores = (scaled - means) / spreads
    squares, filled = np.nan_to_num(scores**2).T @ np.isfinite(scores), np.nan_to_num(scores)
    # Each pair's correlation comes from the sales that have both, and together they need not be a valid matrix.
    roots, vectors = np.linalg.eigh(filled.T @ filled / np.sqrt(squares * squares.T + 1))
    correlations = vectors * (np.maximum(roots, 0) + _RIDGE) @ vectors.T
    unlimited = Support(ranges, means, spreads, correlations, np.full(len(ranges), np.inf))
    limits = np.maximum(np.quantile(unlimited.misfits(some), _NEARLY_ALL, axis=0), _LEAST_MISFIT)
    return replace(
        unlimited, limits=np.where([each.is_size and not each.is_year for each in ranges], limits, np.inf)
    )


def _scaled(ranges: Sequence[Range], numbers: Floats) -> Floats:
    scaled = numbers.copy()
    for own, values in zip(ranges, scaled.T, strict=True):
        values[:] = own.scaled(values)
    return scaled


def _find_range(values: Floats, last_year: int) -> Range:
    known = values[np.isfinite(values)]
    if not len(known):
        return Range(0.0, 0.0, 0.0, 0.0, False, 1.0)
    low, high = map(float, np.quantile(known, [_TAIL, 1 - _TAIL], method="nearest"))
    positive, least, is_year = known[known > 0], 0.0, False
    steps = np.diff(np.unique(positive))
    if len(steps) and high > 0 and np.quantile(positive, _RARE) >= _STEPS_FROM_ZERO * np.median(steps):
        least, below, middle, above = np.quantile(positive, [_TAIL, _RARE, 0.5, 1 - _RARE], method="nearest")
        if below < middle < above:
            least = max(least, middle * (below / middle) ** _FENCE)
            high = min(high, middle * (above / middle) ** _FENCE)
        is_year = bool(_FIRST_YEAR < below and 0.9 * last_year < above and high < last_year + 10)
        if len(positive) > (1 - _RARE) * len(known):
            low, known = least, positive
    return Range(
        float(np.median(known)), float(low), float(high), float(least), is_year, 1 - len(known) / len(values)
    )


def unit_ratio(sold: Floats, listed: Floats, previous: Ints) -> float | None:
    """Return how many times the sales' values of a number the homes' are, if only another unit explains it.

    Homes that have sold show it best. Otherwise, most of the homes must lie far outside nearly all of the sales.
    """
    if len(np.unique(listed[listed > 0])) < _FEWEST_TO_COMPARE:
        return None
    is_pair = (previous >= 0) & (listed > 0) & (sold[previous] > 0)
    if len(np.unique(sold[previous[is_pair]])) >= _FEWEST_TO_COMPARE:
        low, middle, high = np.quantile(np.log(listed[is_pair] / sold[previous[is_pair]]), [0.25, 0.5, 0.75])
        is_unit = abs(middle) > np.log(_LEAST_UNIT_RATIO) or abs(abs(middle) - np.log(_MILE)) < 0.005
        return float(np.exp(middle)) if is_unit and abs(middle) > 5 * (high - low) else None
    sold = sold[:: len(sold) // 20_000 + 1]
    sold, listed = sold[sold > 0], listed[listed > 0]
    if len(np.unique(sold)) < _FEWEST_TO_COMPARE:
        return None
    ratio, (low, high) = float(np.median(listed) / np.median(sold)), np.quantile(sold, [0.002, 0.998])
    return ratio if abs(np.log(ratio)) > np.log(3) and not low <= np.median(listed) <= high else None
