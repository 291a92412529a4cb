"""Where a trend model's values rest on next to no sales.

A trend has a value in every period. That is its purpose in a thin segment or a quiet month, which borrow from the
sales around them. It misleads in a long stretch where the whole market has only stray sales.
"""

import numpy as np

from pyhousing.numerics.arrays import Bools, Ints

# Fewer observations than this are next to none, in two years or in the average period of one.
_FEWEST = 3
# A period with this many stands on its own, whatever lies beside it.
_ENOUGH_ALONE = 10
# Seasons and slumps leave a market more than this share of its usual sales.
_STRAY_SHARE = 0.1


def sparse_periods(counts: Ints, per_year: int) -> Bools:
    """Mark the periods with next to no observations in the year on either side, or far fewer than usual in one.

    `counts` are by period, for all the segments that share the trend.
    """
    periods, totals = np.arange(len(counts)), np.append(0, np.cumsum(counts))

    def window(before: int, after: int) -> tuple[Ints, Ints]:
        start, end = np.maximum(periods - before, 0), np.minimum(periods + after + 1, len(counts))
        return totals[end] - totals[start], end - start

    is_isolated = window(per_year, per_year)[0] < _FEWEST
    # That of the middle observation's period, so that a long thin tail does not move it.
    ordered = np.sort(counts)
    usual = ordered[np.searchsorted(np.cumsum(ordered), counts.sum() / 2)]
    behind, ahead = (np.divide(*window(*sides)) for sides in [(per_year - 1, 0), (0, per_year - 1)])
    # A last period that has only begun is provisional, and the year before it gives its level.
    ahead[-1] = behind[-1]
    is_stray = (np.minimum(behind, ahead) < min(_FEWEST, _STRAY_SHARE * usual)) & (counts < _ENOUGH_ALONE)
    return is_isolated | (is_stray & bool(usual >= _FEWEST))
