"""Tests for sales chasing: setting a sold home's value from its own price, so that a roll looks better than it is."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.ratios.significance import Outcome
from pyhousing.ratios.standards import FEWEST_SALES, LIMITS

# Half the widths of the bands, in log ratio: from values copied exactly to those set near the price by eye.
_HALF_WIDTHS = (0.001, 0.003, 0.01, 0.02)
# The sharpest honest peak: that of a Laplace distribution with the lowest COD that the standard believes.
_SHARPEST_SCALE = LIMITS["cod"].low / 100
# A band must hold this share of all sales beyond what is honest. Less cannot flatter a roll.
_LEAST_EXCESS = 0.01
# Identical new homes share a value and a list price. One such pair counts for at most this share of the sales.
_MOST_OF_ONE_PAIR = 0.001
# Values are taken to be rounded to a step if this share are multiples of it.
_NEARLY_ALL = 0.9
_ROUND_STEPS = np.sort(np.outer(10.0 ** np.arange(-2, 10), [1, 2, 2.5, 5]).ravel())[::-1]
_GOLDEN_RATIO = (1 + np.sqrt(5)) / 2

# Sold homes may outdo unsold ones in this share of comparisons, as some were improved for the sale. Chance gives half.
HONEST_SHARE = 0.55
# Changes that differ by less are the same but for rounding.
_SAME_CHANGE = 0.01


@dataclass(frozen=True)
class Crowding(Outcome):
    """`statistic` is the share of the sales whose ratios lie from `low` to `high`, and `beside` that next to it."""

    low: float
    high: float
    beside: float


def crowded_band(value: Floats, *prices: Floats) -> Crowding | None:
    """Test whether some narrow band holds more ratios than an honest roll could put there.

    Each band is compared with the fuller of the two beside it. The p-value allows for all the bands that were tried.

    Args:
        value: Each sold home's value.
        prices: Each form of its price that a value could have been copied from, such as paid and moved in time.

    Returns:
        The most crowded band, or None if there are too few sales to tell.
    """
    if len(value) < FEWEST_SALES:
        return None
    bands = [
        _most_crowded(logs, half_width, len(prices) * len(_HALF_WIDTHS))
        for logs in (_smooth_log_ratios(value, price) for price in prices)
        for half_width in _HALF_WIDTHS
    ]
    best = min(bands, key=lambda band: (band.p_value, band.beside - band.statistic))
    return Crowding(len(value), best.statistic, best.p_value, best.low, best.high, best.beside)


def _smooth_log_ratios(value: Floats, price: Floats) -> Floats:
    """Return sorted log ratios, without the ties that come from round numbers and from identical homes."""
    pairs, counts = np.unique(value + 1j * price, return_counts=True)
    pairs = np.repeat(pairs, np.minimum(counts, np.ceil(_MOST_OF_ONE_PAIR * len(value))).astype(int))
    # A value could have been anywhere in its rounding step. These offsets fill it evenly.
    offsets = (np.arange(len(pairs)) * _GOLDEN_RATIO + 0.5) % 1 - 0.5
    spread = pairs.real + offsets * np.minimum(_rounding_step(pairs.real), pairs.real)
    return np.sort(np.log(spread / pairs.imag))


def _rounding_step(sorted_values: Floats) -> float:
    sample = sorted_values[:: len(sorted_values) // 2000 + 1]
    for step in _ROUND_STEPS[sample[len(sample) // 2] >= _ROUND_STEPS]:
        if np.mean(np.abs(sample / step - np.round(sample / step)) < 1e-6) >= _NEARLY_ALL:
            return float(step)
    return 0.0


def _most_crowded(logs: Floats, half_width: float, n_searches: int) -> Crowding:
    n, step = len(logs), half_width / 2
    centres = step * np.unique(np.round(logs / step))
    below, inside, above = np.diff(
        np.searchsorted(logs, centres + half_width * np.c_[[-3, -1, 1, 3]]), axis=0
    )
    beside, decay = np.maximum(below, above), np.exp(-half_width / _SHARPEST_SCALE)
    honest_odds = 2 * (1 - decay) / (decay - decay**3)
    chances = special.bdtrc(inside - 1, inside + beside, honest_odds / (1 + honest_odds))
    chances[inside - honest_odds * beside < _LEAST_EXCESS * n] = 1
    # Bands overlap, and those in the tails are too empty to matter. So count those that tile the middle 80%.
    n_bands = 1 + np.ptp(np.quantile(logs, [0.1, 0.9])) / (2 * half_width)
    at = np.lexsort([beside - inside, chances])[0]
    low, high = np.exp(centres[at] + np.array([-half_width, half_width]))
    return Crowding(
        n, inside[at] / n, min(chances[at] * n_bands * n_searches, 1.0), low, high, beside[at] / n
    )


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
