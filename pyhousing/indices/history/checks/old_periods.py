"""Checks on what the last release already holds."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from pyhousing.errors import some
from pyhousing.indices.history.checks.comparison import (
    Comparison,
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
from pyhousing.numerics.periods import period_number

# An input cut shorter than this is likelier a file of updates, and cannot give a year's change.
_FEWEST_MONTHS = 12
# Registers correct or strike out a sale in a hundred, and rules against outliers change their minds on a few more.
_MOST_LOST = 0.05
# In a small group, chance goes well beyond a share, so a count may exceed it by this many Poisson deviations.
_COUNT_DEVIATIONS = 3
# Late sales can double a recent period. After half a year they do not add half, and a file read twice does.
_MONTHS_FILLING, _MOST_GAINED = 6, 0.5
# Late sales differ from the rest, but not by so much that a whole period's typical price moves this far.
_MOST_PRICE_SHIFT, _MOSTLY_IN = 0.1, 2 / 3
# A segment with fewer sales may be a misspelling that has been mended.
_SMALLEST_SEGMENT = 5
# A new segment that would have held this share of the old sales changes what the index stands for.
_LARGEST_NEW_SEGMENT = 0.05
# Weights are moved to the link period's prices, so they are revised with the segments' indices, by a point or two.
_MOST_WEIGHT_MOVED = 0.1
# However small their errors, figures may be revised by this much: settled ones, and those whose sales still come in.
_SETTLED_REVISION, _RECENT_REVISION = 0.02, 0.075
# Two sound methods can drift far apart over the years, but not by this much within one period.
_GAP_BETWEEN_METHODS = 0.25
_NOTHING_SHARED = "No whole period is in both releases."


def last_period(both: Comparison) -> Verdict:
    """The sales must not end earlier than they did, or be only the latest few."""
    before, now = (each.n[0] for each in (both.tallies or [(both.before.sales, both.now.sales)])[0])
    first, last = np.flatnonzero(now)[[0, -1]] if now.any() else (0, 0)
    if last < (end := last_busy(before)):
        then = f"release {both.release} had them up to {both.when(end)}"
        return False, f"The sales end in {both.when(last)}, and {then}."
    months = period_number(both.last_sale, "month") - period_number(both.now.first_sale, "month") + 1
    is_short = months < _FEWEST_MONTHS
    if first > end or (is_short and before[:first].sum() > _MOST_LOST * before.sum()):
        return False, (
            f"The sales cover only {both.when(first, last)}, and release {both.release} had "
            f"{both.when(before.nonzero()[0][0], end)}."
        )
    return True, f"The sales end in {both.when(last)}."


def old_sales(both: Comparison) -> Verdict:
    """The sales that were released must still be there, and old periods must not gain very many."""
    if not both.tallies:
        return None, f"Not compared, as release {both.release} counted its sales in another way."
    for number, (before, now) in enumerate(both.tallies):
        n_altered = both.n_altered if number == 0 else None
        found = [*_lost(both, before, now, n_altered), *_repriced(both, before, now)]
        if found := found or ([] if now.are_pairs else [*_gained(both, before, now)]):
            return False, " ".join(found)
    before, now = both.tallies[0]
    if not (is_held := both.is_shared & (before.n[0] > 0)).any():
        return None, _NOTHING_SHARED
    return True, (
        f"The periods that had {before.n[0, is_held].sum():,.0f} {now.noun} in release {both.release} now have "
        f"{now.n[0, is_held].sum():,.0f}."
    )


def _lost(both: Comparison, before: Sales, now: Sales, n_altered: Floats | None) -> Iterator[str]:
    lost = np.maximum(before.n - now.n, 0)
    if n_altered is not None:
        # Recent sales may be restated, unless that moves the prices of a period that was mostly in.
        is_moved = np.abs(now.log_price - before.log_price) > _MOST_PRICE_SHIFT
        is_moved &= before.n >= _MOSTLY_IN * now.n
        lost = np.where(both.is_settled | (is_moved & ~both.is_reopened), n_altered, lost)
    if found := _too_many(both, lost, before.n, both.is_shared, _MOST_LOST):
        segment, periods, others = found
        held, gone, left = (each[segment, periods].sum() for each in (before.n, lost, now.n))
        what = "are gone" if gone <= held - left else "are gone, or have another date or price"
        yield (
            f"In {both.who(segment)}, {both.when(*periods[[0, -1]])}, {gone:,.0f} of the {held:,.0f} {now.noun} of "
            f"release {both.release} {what}.{others}"
        )


def _gained(both: Comparison, before: Sales, now: Sales) -> Iterator[str]:
    # A backlog may fill a period up to the level of those around it. New segments have a check of their own.
    a_year_each_way = 2 * 12 // both.months + 1
    full = np.maximum(before.n, ndimage.median_filter(before.n, (1, a_year_each_way)))
    gained = np.maximum(now.n - full, 0) * before.n.any(axis=1, keepdims=True)
    if found := _too_many(both, gained, full, both.is_older_than(_MONTHS_FILLING), _MOST_GAINED):
        segment, periods, others = found
        yield (
            f"In {both.who(segment)}, {both.when(*periods[[0, -1]])}, the {now.noun} went from "
            f"{before.n[segment, periods].sum():,.0f} in release {both.release} to "
            f"{now.n[segment, periods].sum():,.0f}, too many to be late ones.{others}"
        )


def _too_many(
    both: Comparison, changed: Floats, held: Floats, is_compared: Bools, share: float
) -> tuple[int, np.ndarray, str] | None:
    """Find where over `share` of the sales changed, in any period, year or segment.

    Return the worst place's segment, its periods that changed, and a sentence on the other segments.
    """
    changed, held = (each * is_compared * both.is_named[:, None] for each in (changed, held))
    found, is_failed = [], np.zeros(len(changed), bool)
    for blocks in (0 * both.grid.years, both.grid.years, both.periods):
        _, starts = np.unique(blocks, return_index=True)
        n_changed, n_held = (np.add.reduceat(each, starts, axis=1) for each in (changed, held))
        is_over = (
            n_changed > share * n_held + _COUNT_DEVIATIONS * np.sqrt(share * n_held) + _SMALLEST_SEGMENT - 1
        )
        if is_over.any():
            size = n_changed * np.minimum(n_changed / np.maximum(n_held, 1), 1)
            segment, block = worst(is_over, size)
            periods = np.flatnonzero((blocks == blocks[starts[block]]) & (changed[segment] > 0))
            found.append((size[segment, block], segment, periods))
            is_failed |= is_over.any(axis=1)
    if not found:
        return None
    _, segment, periods = max(found, key=lambda each: each[0])
    return segment, periods, and_others(is_failed & both.grid.is_finest, "segment") if segment else ""


def _repriced(both: Comparison, before: Sales, now: Sales) -> Iterator[str]:
    shift = (now.log_price - before.log_price)[:1]
    limit = _MOST_PRICE_SHIFT + both.wild_price_effect(np.minimum(before.n, now.n))[:1]
    if (is_failed := both.is_settled & (np.abs(shift) > limit)).any():
        _, period = worst(is_failed, np.abs(shift))
        was, price = (np.exp(each.log_price[0, period]) for each in (before, now))
        yield (
            f"The typical price in {both.when(period)} went from {was:,.0f} to {price:,.0f}."
            f"{and_others(is_failed, 'period')}"
        )


def segments(both: Comparison) -> Verdict:
    """No segment may vanish, and no large one may appear with sales in old periods."""
    if not both.is_same_sample:
        return None, "Not compared, as the rules that choose the sales changed."
    if not (is_held := both.is_shared & both.before.sales.n.any(axis=0)).any():
        return None, _NOTHING_SHARED
    before, now = (
        (side.sales.n * is_held).sum(axis=1) * both.grid.is_finest for side in (both.before, both.now)
    )
    is_gone = (before >= _SMALLEST_SEGMENT) & (now == 0) & both.is_named
    is_added = (now > 0) & both.now.estimates.n.any(axis=1) & ~both.before.sales.n.any(axis=1)

    def listed(is_chosen: Bools, counts: Floats) -> str:
        order = sorted(np.flatnonzero(is_chosen).tolist(), key=lambda each: -counts[each])
        return f"{some(map(both.who, order))}, with {counts[is_chosen].sum() / counts.sum():.1%} of the sales"

    found = [f"Gone since release {both.release}: {listed(is_gone, before)}."] if is_gone.any() else []
    if now[is_added].sum() >= max(_LARGEST_NEW_SEGMENT * now.sum(), _SMALLEST_SEGMENT):
        found.append(f"New: {listed(is_added, now)} in periods that were already released.")
    if found:
        return False, " ".join(found)
    n_before, n_now = np.sum(before > 0), np.sum(now > 0)
    return True, f"Segments with sales in those periods: {n_before:,} then, and {n_now:,} now."


def weights(both: Comparison) -> Verdict:
    """The segments' weights in settled periods must stay much as they were."""
    if not both.is_same_method:
        return None, "Not compared, as the method changed."
    before, now = (
        np.nan_to_num(side.estimates.weight) * both.grid.is_finest[:, None]
        for side in (both.before, both.now)
    )
    # A year's weights come from the year before, so those of an input's first two years depend on where it starts.
    is_compared = both.is_settled & before.any(axis=0) & now.any(axis=0)
    if both.starts_elsewhere:
        is_compared &= both.grid.years > max(both.before.first_sale, both.now.first_sale).year + 1
    if not is_compared.any():
        return None, "There are no weights to compare."
    moved = np.abs(now - before) * is_compared
    period = int(moved.sum(axis=0).argmax())
    segment, total = int(moved[:, period].argmax()), moved[:, period].sum() / 2
    if total <= _MOST_WEIGHT_MOVED:
        return True, f"At most {total:.1%} of the weight moved between segments."
    return False, (
        f"In {both.when(period)}, {total:.1%} of the weight moved between segments. That of {both.who(segment)} went "
        f"from {before[segment, period]:.1%} in release {both.release} to {now[segment, period]:.1%}."
    )


def old_figures(both: Comparison) -> Verdict:
    """Today's estimate must be near the last one, frozen periods included, given its errors.

    The last estimate stands for the frozen figures, so that a gap that was accepted once is not held against every
    later release.
    """
    before, now = both.before.estimates, both.now.estimates
    gap = np.where(both.is_shared & ~both.is_reopened, now.level - before.level, np.nan)
    pull = both.wild_price_effect(np.minimum(before.n, now.n))
    if both.is_same_method and not both.starts_elsewhere:
        what = "index"
        # Against the usual gap, which any change of base leaves as it is.
        gap -= median_by_segment(gap)
        error = np.fmax(before.error, before.change_error)
        # A real fall late in a period revises its provisional figure, on top of that figure's own error.
        floor = np.where(both.is_settled, _SETTLED_REVISION, _RECENT_REVISION + 2 * error)
    else:
        # Another method or span of years can shift whole stretches of a series, but not one period's change.
        what = "change in the period"
        gap, pull = np.diff(gap, prepend=np.nan), pull + np.roll(pull, 1, axis=1)
        # Wrong prices inflate their own period's error, so it counts for at most twice the usual one.
        error = np.hypot(
            before.change_error, np.fmin(now.change_error, 2 * median_by_segment(now.change_error))
        )
        floor = np.array(_RECENT_REVISION if both.is_same_method else _GAP_BETWEEN_METHODS)
    limit = np.maximum(floor, chance_limit(error, pull))
    if not (is_compared := np.isfinite(gap + limit)).any():
        return None, "No figure has enough sales in both to compare."
    is_failed = np.abs(gap) > limit
    segment, period = worst(is_failed if is_failed.any() else is_compared, np.abs(gap) / limit)
    when = both.when(period) + ", which is frozen," * bool(both.before.is_final[period])
    found = (
        f"{what} of {both.who(segment)} for {when} differs by {percent(gap[segment, period])} from its estimate in "
        f"release {both.release}, where up to "
        f"{percent(np.copysign(limit, gap)[segment, period])} is plausible."
    )
    return verdict_on_figures(is_failed, found)
