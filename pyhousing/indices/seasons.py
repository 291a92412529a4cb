"""Seasonal factors, by statsmodels' STL."""

import numpy as np

from pyhousing.numerics.arrays import Floats

FEWEST_YEARS = 3
# The years over which a seasonal pattern is smoothed.
_SPAN = 13


def seasonal_effects(level: Floats, per_year: int) -> Floats:
    """Return the seasons' part of a log index, or NaN if it is too short. A gap is bridged by a straight line."""
    from statsmodels.tsa.seasonal import STL

    known, effects = np.flatnonzero(np.isfinite(level)), np.full(len(level), np.nan)
    if len(known) >= FEWEST_YEARS * per_year:
        span = np.arange(known[0], known[-1] + 1)
        bridged = np.interp(span, known, level[known])
        effects[span] = STL(bridged, period=per_year, seasonal=_SPAN, seasonal_deg=0).fit().seasonal
    return effects
