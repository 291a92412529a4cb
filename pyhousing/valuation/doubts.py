"""Why a home's value may be less sure than the sales' were, and the variance that this adds."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Rows
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.places import Mended, Places
from pyhousing.valuation.support import Support
from pyhousing.valuation.trend.effects import FIRST_FEATURE, PLACE, Effects

# A curve that is carried on by a tenth of its range may be off by this share of its effects' spread.
_EXTRAPOLATION = 0.3
# A margin is two standard deviations, and a little more reaches past the effect of a number that was a mistake.
_REACH = 0.6


@dataclass(frozen=True)
class Spreads:
    """How much the sales differ in each part of their value, as standard deviations of log price."""

    parts: Floats
    # What a home's place on the map adds, if nearly all sales have one.
    of_map: float
    # A variance from the neighbours that nine in ten sales stay under.
    sparse: float


@dataclass(frozen=True)
class Doubts(Rows):
    # Both (homes, numbers).
    is_beyond: Bools
    is_missing: Bools
    # Both (homes, codes). Such a code is replaced if the home's place tells a better one.
    is_unseen: Bools
    is_misplaced: Bools
    is_far: Bools


def find_doubts(
    given: Homes,
    mended: Mended,
    is_far: Bools,
    support: Support,
    places: Places,
    effects: Effects,
    spreads: Spreads,
) -> tuple[Doubts, Floats]:
    """Return the doubts about homes as they were `given`, and their variance below and above the log value."""
    homes, n_numbers = mended.homes, given.numbers.shape[1]
    parts, excess = effects.parts(homes), support.excess(given)
    of_numbers, of_categories = np.split(spreads.parts[FIRST_FEATURE:], [n_numbers])
    is_unknown = np.isnan(homes.numbers)
    variance = (is_unknown & support.is_rarely_missing) @ of_numbers**2 + effects.forecast_variance(
        homes.month
    )
    variance += ~homes.is_located * spreads.of_map**2
    carried = np.log1p(excess) * ~is_unknown
    variance += carried**2 @ (_EXTRAPOLATION * np.maximum(of_numbers, 0.1)) ** 2
    by_code = np.append(of_categories, np.full(homes.groups.shape[1], spreads.parts[PLACE])) ** 2
    # A wrong vote gives another value's effect, so its error has twice their variance.
    is_voted = mended.is_guessed & homes.is_located[:, None]
    variance += (homes.codes < 0) @ by_code + is_voted @ (np.minimum(2 * places.vote_errors, 1) * by_code)
    # Where a number is out of range or a code out of place, the interval reaches to the value without that mistake.
    is_beyond = excess > 1
    mistakes = -parts[:, FIRST_FEATURE : FIRST_FEATURE + n_numbers] * (is_beyond & ~is_unknown)
    variance += (is_beyond & ~is_unknown) @ of_numbers**2
    as_given = homes.with_codes(np.where(mended.is_misplaced, given.codes, homes.codes))
    mistakes = np.column_stack([mistakes, (effects.parts(as_given) - parts).sum(axis=1)])
    sides = np.column_stack([np.minimum(mistakes, 0).sum(axis=1), np.maximum(mistakes, 0).sum(axis=1)])
    is_missing = np.isnan(given.numbers) & np.array([each.share_missing < 1 for each in support.ranges], bool)
    doubts = Doubts(is_beyond, is_missing, (given.codes < 0) | mended.is_guessed, mended.is_misplaced, is_far)
    return doubts, variance[:, None] + (_REACH * sides) ** 2
