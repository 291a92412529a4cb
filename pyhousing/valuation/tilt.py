"""Correcting values that favour cheap or expensive homes."""

import numpy as np
from scipy import optimize

from pyhousing.numerics.arrays import Floats
from pyhousing.ratios.statistics import ratio_study

# A correction aims inside the standard's limit, since later sales differ by chance. It changes a gap by at most this
# share.
_PRB_AIM, _MOST_TILT = 0.02, 0.5


def fairer_tilt(log_value: Floats, gap: Floats, log_price: Floats) -> float:
    """Return the least share of `gap` that, added to the log values, brings their PRB well within the limit."""

    def prb(tilt: float) -> float:
        return ratio_study(np.exp(log_value + tilt * (gap - gap.mean())), np.exp(log_price)).prb.value

    if not abs(found := prb(0)) > _PRB_AIM:
        return 0.0
    aim, furthest = np.sign(found) * _PRB_AIM, -np.sign(found) * _MOST_TILT
    if (prb(furthest) - aim) * found > 0:
        return float(furthest)
    return float(optimize.brentq(lambda tilt: prb(tilt) - aim, 0, furthest, xtol=1e-13))
