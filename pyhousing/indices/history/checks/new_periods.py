"""Checks on the periods that the last release did not hold complete, against the periods before them.

Whatever the last release already showed in such a period has been accepted once, and fails no later one.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from pyhousing.indices.history.checks.comparison import (
    STANDARD_ERRORS,
    Comparison,
    Estimates,
    Sales,
    Verdict,
    and_others,
    chance_limit,
    last_busy,
    median_by_segment,
    percent,
    verdict_on_figures,
    worst,
)
from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.numerics.wild import DEVIATION_PER_MEDIAN

# How many periods before the new ones show what is usual. Scatter needs more of them than a level does.
_USUAL_PERIODS, _SCATTER_PERIODS = 12, 36
# Lockdowns cut a month's sales by two thirds. Under a tenth is a hole in the file.
_FEWEST_OF_USUAL = 0.1
# A segment's share of the market's sales does not fall by more, unless its sales were not delivered.
_FEWEST_OF_SHARE = 1 / 3
# The mix of homes sold can double a segment's typical price. Another unit is ten times off or more.
_MOST_PRICE_RATIO = 3
# Identical flats do sell on one day at one price, but not as a quarter of the market's sales more than usual.
_MOST_REPEATS, _FEWEST_REPEATS = 0.25, 10
# A real fall of 5% in a month must pass, with room to spare. Longer periods get the root of their months times this.
_MOST_MONTHLY_CHANGE = 0.075


def new_sales(both: Comparison) -> Verdict:
    """New periods must have sales in every segment, once each, and at prices of the usual size."""
    if not _usual(both, _USUAL_PERIODS).size:
        return None, "There are no earlier periods to compare with."
    if found := [*_holes(both), *_short_segments(both), *_other_prices(both), *_repeats(both)]:
        return False, " ".join(found)
    n_new = both.now.sales.n[0, both.is_new].sum()
    return True, f"{n_new:,.0f} sales in new or provisional periods look as usual."


def _usual(both: Comparison, count: int) -> np.ndarray:
    """Return the last periods before the new ones."""
    return np.flatnonzero(~both.is_new & (both.now.sales.n[0] > 0))[-count:]


def _newly(both: Comparison, before: Bools, now: Bools) -> Bools:
    return both.is_new & now & ~(before & ~both.is_reopened)


def _is_short(found: Floats, expected: Floats, share: float) -> Bools:
    """Whether counts are under this share of what is expected, and by more than a Poisson count's chance."""
    return (found < share * expected) & (special.pdtr(found, expected) < special.ndtr(-STANDARD_ERRORS))


def _holes(both: Comparison) -> Iterator[str]:
    # Empty periods count, as where a monthly index gets dates that give only the quarter.
    first, last = _usual(both, _USUAL_PERIODS)[[0, -1]]
    usual = np.median(both.now.sales.n[0, first : last + 1])

    def is_hole(sales: Sales) -> Bools:
        return _is_short(sales.n[0], usual, _FEWEST_OF_USUAL) & (both.periods < last_busy(sales.n[0]))

    sales = both.now.sales
    if len(holes := np.flatnonzero(_newly(both, is_hole(both.before.sales), is_hole(sales)))):
        end = last_busy(sales.n[0])
        yield (
            f"There are {sales.n[0, holes].sum():,.0f} sales in {both.when(*holes[[0, -1]])}, where {usual:,.0f} a "
            f"{both.grid.period} are usual, and then {sales.n[0, end]:,.0f} in {both.when(end)}."
        )


def _short_segments(both: Comparison) -> Iterator[str]:
    before, now, usual = both.before.sales.n, both.now.sales.n, _usual(both, _USUAL_PERIODS)
    odds_before, odds = (each / np.maximum(each[0] - each, 1) for each in (before, now))
    expected_odds = np.median(odds[:, usual], axis=1, keepdims=True)
    # Some segments always register later, which the last release shows at the same distance from its end.
    alike = np.clip(both.periods - last_busy(now[0]) + last_busy(before[0]), 0, last_busy(before[0]))
    expected = np.minimum(expected_odds, odds_before[:, alike]) * (now[0] - now)
    expected = np.minimum(expected, np.median(now[:, usual], axis=1, keepdims=True))
    is_failed = both.is_new & both.grid.is_finest[:, None] & _is_short(now, expected, _FEWEST_OF_SHARE)
    if is_failed.any():
        segment, period = worst(is_failed, expected - now)
        yield (
            f"In {both.when(period)}, {both.who(segment)} has {now[segment, period]:,.0f} sales, where the other "
            f"segments suggest {expected[segment, period]:,.0f}.{and_others(np.any(is_failed, axis=1), 'segment')}"
        )


def _other_prices(both: Comparison) -> Iterator[str]:
    sales = both.now.sales
    usual = median_by_segment(sales.log_price[:, _usual(both, _USUAL_PERIODS)])

    def is_far(own: Sales) -> Bools:
        return np.abs(own.log_price - usual) > np.log(_MOST_PRICE_RATIO) + both.wild_price_effect(own.n)

    if (is_failed := _newly(both, is_far(both.before.sales), is_far(sales))).any():
        segment, period = worst(is_failed, np.abs(sales.log_price - usual))
        yield (
            f"In {both.when(period)}, the typical price in {both.who(segment)} is "
            f"{np.exp(sales.log_price[segment, period]):,.0f}, where {np.exp(usual[segment, 0]):,.0f} is usual."
        )


def _repeats(both: Comparison) -> Iterator[str]:
    def share(own: Sales) -> Floats:
        return (own.n - own.n_distinct)[:1] / np.maximum(own.n[:1], 1)

    sales = both.now.sales
    usual = median_by_segment(share(sales)[:, _usual(both, _USUAL_PERIODS)])

    def is_repeated(own: Sales) -> Bools:
        return (share(own) > usual + _MOST_REPEATS) & (share(own) * own.n[:1] >= _FEWEST_REPEATS)

    if (is_failed := _newly(both, is_repeated(both.before.sales), is_repeated(sales))).any():
        _, period = worst(is_failed, share(sales))
        yield (
            f"In {both.when(period)}, {share(sales)[0, period]:.0%} of the sales repeat another, where "
            f"{usual[0, 0]:.0%} is usual."
        )


def new_figures(both: Comparison) -> Verdict:
    """A new period's change must be one that a market can make, given its error and the index's past."""
    is_leap, change, limit = _leaps(both, both.now.estimates)
    if not (is_compared := both.is_new & np.isfinite(change + limit)).any():
        return None, "No new figure has enough sales to judge."
    is_failed = _newly(both, _leaps(both, both.before.estimates)[0], is_leap)
    segment, period = worst(is_failed if is_failed.any() else is_compared, np.abs(change) / limit)
    found = (
        f"index of {both.who(segment)} moves by {percent(change[segment, period])} against its trend in "
        f"{both.when(period)}, where up to {percent(np.copysign(limit, change)[segment, period])} is plausible."
    )
    return verdict_on_figures(is_failed, found)


def _leaps(both: Comparison, index: Estimates) -> tuple[Bools, Floats, Floats]:
    """Return which changes are too large, each change less the usual one, and its limit."""
    # A change is measured from the last period that has a value.
    known = np.maximum.accumulate(np.where(np.isfinite(index.level), both.periods, 0), axis=1)
    previous = np.pad(known[:, :-1], ((0, 0), (1, 0)))
    level_before, n_before = (np.take_along_axis(each, previous, axis=1) for each in (index.level, index.n))
    span, past = np.maximum(both.periods - previous, 1), _usual(both, _SCATTER_PERIODS)
    change = index.level - level_before
    change -= span * np.nan_to_num(median_by_segment((change / span)[:, past]))
    # Wrong prices inflate their own period's error, so it may be at most twice what its sales usually give.
    noise = np.sqrt(1 / np.maximum(index.n, 1) + 1 / np.maximum(n_before, 1))
    usual_error = noise * median_by_segment((index.change_error / noise)[:, past])
    error = np.fmin(np.fmax(index.change_error, usual_error), 2 * usual_error)
    scatter = DEVIATION_PER_MEDIAN * np.nan_to_num(median_by_segment(np.abs(change[:, past])))
    limit = np.maximum(
        _MOST_MONTHLY_CHANGE * np.sqrt(span * both.months) + 2 * error,
        chance_limit(
            np.maximum(error, scatter), both.wild_price_effect(index.n) + both.wild_price_effect(n_before)
        ),
    )
    return np.abs(change) > limit, change, limit
