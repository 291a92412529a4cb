"""How far the sales bear out each home's features."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.trend.model import FIRST_FEATURE, PLACE

# Where more sales lack a number, the models have learned what that means.
_RARELY_MISSING = 0.02
# The sales' range of a number leaves out this share at each end, which may be typing errors.
_TAIL = 0.0005
# A home is out of range beyond this share of it. Every home ages, so the oldest are a little older than any sale.
_MOST_BEYOND = 0.1
# Fewer different values cannot show a unit.
_FEWEST_TO_COMPARE = 5


@dataclass(frozen=True)
class Support:
    # (homes, numbers), (homes, numbers) and (homes, categories + `by` columns).
    is_beyond: Bools
    is_missing: Bools
    is_unseen: Bools
    # (homes,): the variance of the effects that are therefore guessed.
    variance: Floats


def find_support(sales: Homes, parts: Floats, homes: Homes) -> Support:
    """Mark the features that are out of range, missing or unseen. Their variance comes from the sales' `parts`."""
    spreads, n_numbers = parts.std(axis=0), sales.numbers.shape[1]
    is_missing, is_unseen = np.isnan(homes.numbers), homes.codes < 0
    is_beyond, variance = np.zeros_like(is_missing), np.zeros(len(homes))
    for column, values in enumerate(sales.numbers.T):
        own, known = homes.numbers[:, column], values[np.isfinite(values)]
        spread = spreads[FIRST_FEATURE + column]
        variance += is_missing[:, column] * (len(known) > (1 - _RARELY_MISSING) * len(values)) * spread**2
        if not len(known):
            is_missing[:, column] = False
            continue
        low, high = np.quantile(known, [_TAIL, 1 - _TAIL], method="nearest")
        beyond = np.nan_to_num(np.abs(own - np.clip(own, low, high))) / ((high - low) or abs(high) or 1)
        is_beyond[:, column] = beyond > _MOST_BEYOND
        variance += (np.log1p(beyond) * max(np.ptp(parts[:, FIRST_FEATURE + column]), 0.1)) ** 2
    by_code = np.append(spreads[FIRST_FEATURE + n_numbers :], np.full(sales.groups.shape[1], spreads[PLACE]))
    return Support(is_beyond, is_missing, is_unseen, variance + is_unseen @ by_code**2)


def unit_ratio(sold: Floats, listed: Floats, previous: Ints) -> float | None:
    """Return how many times the sales' values of a number the homes' are, if only another unit explains it.

    Homes that have sold show it best. Otherwise, most of the homes must lie far outside nearly all of the sales.
    """
    is_pair = (previous >= 0) & (listed > 0) & (sold[previous] > 0)
    if len(np.unique(sold[previous[is_pair]])) >= _FEWEST_TO_COMPARE:
        low, middle, high = np.quantile(np.log(listed[is_pair] / sold[previous[is_pair]]), [0.25, 0.5, 0.75])
        return float(np.exp(middle)) if abs(middle) > max(0.2, 5 * (high - low)) else None
    sold, listed = sold[sold > 0], listed[listed > 0]
    if min(len(np.unique(each)) for each in (sold, listed)) < _FEWEST_TO_COMPARE:
        return None
    ratio, (low, high) = float(np.median(listed) / np.median(sold)), np.quantile(sold, [0.002, 0.998])
    return ratio if abs(np.log(ratio)) > np.log(3) and not low <= np.median(listed) <= high else None
