"""Tests for sales chasing: setting a sold home's value from its own price, so that a roll looks better than it is."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, special

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.ratios.significance import Outcome
from pyhousing.ratios.standards import FEWEST_SALES, LIMITS

# Log ratios are counted in bins this wide. The next two are in bins.
_BIN = 0.00025
# Half the widths of the bands, 0.1% to 2%: from values copied exactly to those set near the price by eye.
_HALF_WIDTHS = (4, 12, 40, 80)
# A band is compared with what lies within 6% of its centre, which holds the next round number on each side.
_REACH = 240
# The sharpest honest peak: that of a Laplace distribution with the lowest COD that the standard believes.
_SHARPEST_SCALE = LIMITS["cod"].low / 100 / _BIN
# A band must hold this share of all sales beyond what is honest. Less cannot flatter a roll.
_LEAST_EXCESS = 0.01
# Identical new homes share a value and a list price. One such pair counts no more often than a price at this quantile
# of how often prices occur.
_COMMON_PRICE = 0.9
# Amounts further from their median than this, in logs, are left out. They would only lengthen the histograms.
_FURTHEST = 10

# Sold homes may outdo unsold ones in this share of comparisons, as some were improved for the sale. Chance gives half.
HONEST_SHARE = 0.55
# Changes that differ by less are the same but for rounding.
_SAME_CHANGE = 0.01


@dataclass(frozen=True)
class Crowding(Outcome):
    """`statistic` is the share of the sales whose ratios lie from `low` to `high`, and `usual` what its sides imply."""

    low: float
    high: float
    usual: float


def crowded_band(value: Floats, *prices: Floats) -> Crowding | None:
    """Test whether some narrow band holds more ratios than an honest roll could put there.

    A band must be too full against both its sides. Round numbers crowd some ratios by themselves, but they do so as
    much among the ratios of one home's value to another's price, which therefore set what is honest. The p-value
    allows for all the bands that were tried.

    Args:
        value: Each sold home's value.
        prices: Each form of its price that a value could have been copied from, such as paid and moved in time.

    Returns:
        The most crowded band, or None if there are too few sales to tell.
    """
    if len(value) < FEWEST_SALES:
        return None
    bands = [
        _most_crowded(*counts, half_width)
        for counts in (_ratio_counts(value, price) for price in prices)
        for half_width in _HALF_WIDTHS
    ]
    best = min(bands, key=lambda band: (band.p_value, band.usual - band.statistic))
    return replace(best, n_sales=len(value), p_value=min(best.p_value * len(bands), 1.0))


def _ratio_counts(value: Floats, price: Floats) -> tuple[Ints, Floats, int]:
    """Return histograms of log value over price, within homes and across them, and the number of their first bin."""
    pairs, counts = np.unique(value + 1j * price, return_counts=True)
    most = np.quantile(np.unique(price, return_counts=True)[1], _COMMON_PRICE, method="higher")
    pairs = np.repeat(pairs, np.minimum(counts, most))
    logs = np.log([pairs.real, pairs.imag])
    logs = logs[
        :,
        (np.abs(logs - np.quantile(logs, 0.5, axis=1, keepdims=True, method="lower")) < _FURTHEST).all(
            axis=0
        ),
    ]
    values, prices = np.round(logs / _BIN).astype(np.int64)
    first = values.min() - prices.max()
    sizes = np.bincount(values - values.min()), np.bincount(prices.max() - prices)
    n_bins = len(sizes[0]) + len(sizes[1]) - 1
    length = fft.next_fast_len(n_bins, real=True)
    every_pair = fft.irfft(fft.rfft(sizes[0], length) * fft.rfft(sizes[1], length), length)[:n_bins].round()
    within = np.bincount(values - prices - first, minlength=n_bins)
    return within, every_pair - within, int(first)


def _most_crowded(within: Ints, across: Floats, first: int, half_width: int) -> Crowding:
    n, step, occupied = int(within.sum()), half_width // 2, np.flatnonzero(within)
    centres = step * np.unique(np.round(occupied / step).astype(np.int64))
    edges = np.clip(centres + np.c_[[-_REACH, -half_width, half_width, _REACH]], 0, len(within))
    counts, chances = (np.diff(np.append(0, np.cumsum(each))[edges], axis=0) for each in (within, across))
    inside, sides, widths = counts[1], counts[[0, 2]], 2 * half_width / (_REACH - half_width)
    near, far = np.exp(-np.array([half_width, _REACH]) / _SHARPEST_SCALE)
    sharpest = 2 * (1 - near) / (near - far) / widths
    # The odds of a ratio lying in the band and not on one side, if ratios were spread evenly but for rounding.
    even = np.maximum(chances[1] / (chances[[0, 2]] + 1), widths)
    odds = sharpest * even
    p_values = special.bdtrc(inside - 1, inside + sides, odds / (1 + odds)).max(axis=0)
    p_values[inside - (odds * sides).max(axis=0) < _LEAST_EXCESS * n] = 1
    usual = (even * sides).max(axis=0)
    at = np.lexsort([usual - inside, p_values])[0]
    # Bands overlap, and those in the tails are too empty to matter. So count those that tile the middle 80%.
    n_bands = 1 + np.ptp(np.searchsorted(np.cumsum(within), [0.1 * n, 0.9 * n])) / (2 * half_width)
    low, high = np.exp(_BIN * (first + centres[at] + np.array([-half_width, half_width])))
    return Crowding(n, inside[at] / n, p_values[at] * n_bands, low, high, usual[at] / n)


def sold_against_unsold(log_change: Floats, is_sold: Bools, groups: Ints) -> Outcome | None:
    """Test whether sold homes' values changed more unusually than unsold ones', by van Elteren's rank test.

    Args:
        log_change: The log of each home's value over its value on the earlier roll.
        is_sold: Whether it is among the study's sales.
        groups: Its group's code. Homes are compared only within groups, which may be reappraised in different years.

    Returns:
        As `statistic`, how often a sold home's change lies further than an unsold one's from the usual change of
        unsold homes. None if either kind is too few.
    """
    totals = np.zeros(5)
    for rows in rows_by_code(groups):
        change, sold = log_change[rows], is_sold[rows]
        n_sold, n_unsold = int(sold.sum()), int((~sold).sum())
        if not n_sold or not n_unsold:
            continue
        distance = np.maximum(np.abs(change - np.median(change[~sold])), _SAME_CHANGE)
        others = np.sort(distance[~sold])
        wins = (
            others.searchsorted(distance[sold], "left") + others.searchsorted(distance[sold], "right")
        ).sum() / 2
        weight = 1 / (n_sold + n_unsold + 1)
        pairs = n_sold * n_unsold * weight
        totals += [wins * weight, pairs, pairs / 12, n_sold, n_unsold]
    wins, pairs, variance, *counts = totals.tolist()
    if min(counts) < FEWEST_SALES:
        return None
    p_value = special.ndtr((HONEST_SHARE * pairs - wins) / np.sqrt(variance))
    return Outcome(int(counts[0]), wins / pairs, float(p_value))
