"""Local slopes of the monotone numbers. A larger lot adds more in one district than in another, but never takes away.

The other stages may only steepen such a number's curve. This one also flattens it, as far as level and no further.
"""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats
from pyhousing.valuation.trees import Trees, fit_mean, rounded

# The least and the most by which the curve's slope changes, as a share of itself.
_LIMITS = (-0.95, 2.0)
# In typical errors: how far a residual counts.
_CLIPPED = 4


@dataclass(frozen=True)
class Slope:
    """Neither set of trees reads a monotone number, so what this adds is a straight line in the number's effect."""

    part: int
    # The effect that homes like this one usually have, and the change in slope for such homes.
    usual: Trees
    change: Trees

    def effect(self, inputs: Floats, parts: Floats) -> Floats:
        return np.clip(self.change.predict(inputs), *_LIMITS) * (
            parts[:, self.part] - self.usual.predict(inputs)
        )


def fit_slope(
    part: int, inputs: Floats, parts: Floats, residuals: Floats, unit: float, n_codes: int, weights: Floats
) -> Slope:
    """Regress the residuals on the effect's gap from the usual one, with a slope that varies with the `inputs`."""
    usual = fit_mean(inputs, parts[:, part], unit, n_codes, weights, rate=0.2)
    gaps = rounded(parts[:, part] - usual.predict(inputs))
    clipped = rounded(np.clip(residuals, -_CLIPPED * unit, _CLIPPED * unit))
    ratios = np.divide(clipped, gaps, out=np.zeros(len(gaps)), where=gaps != 0)
    # Where the gaps are small beside the errors, the slope is shrunk more.
    weights = weights * (gaps**2 + 1e-8)
    shrinkage = 20 * (1 + round(unit**2 / weights.mean(), 2))
    return Slope(
        part, usual, fit_mean(inputs, ratios, 1.0, n_codes, weights / weights.mean(), 0.1, shrinkage)
    )
