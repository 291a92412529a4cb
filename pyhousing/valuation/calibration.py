"""What a model's errors on later sales teach: the size of its margins, and how far it favours cheap or costly homes."""

from dataclasses import dataclass, replace

import numpy as np

from pyhousing.numerics.arrays import CONFIDENCE, Floats
from pyhousing.valuation.margins import NORMAL_MARGIN, WILD

# This many errors give the margins' coverage to within a point. With fewer, the margins allow for the further doubt.
ENOUGH_ERRORS = 800
# A corrected value keeps at least this share of each margin.
_LEAST_ROOM = 0.25


@dataclass(frozen=True)
class Calibration:
    # What the margins are multiplied by to hold 95% of prices, and their mean to give the error's standard deviation.
    stretch: float
    to_deviation: float
    # The correction of price-related bias. A log value's gap from the typical home's grows by this share of itself,
    # and then all move by `shift`.
    tilt: float = 0.0
    shift: float = 0.0

    def correction(self, gap: Floats) -> Floats:
        return self.tilt * gap + self.shift

    def margins(self, margins: Floats, gap: Floats) -> Floats:
        """Return the margins around the corrected log value. The interval is for the price, so it stays where it was,
        unless it must grow to keep some room on both sides."""
        stretched = self.stretch * margins
        return np.maximum(stretched + np.outer(self.correction(gap), [1, -1]), _LEAST_ROOM * stretched)

    def deviation(self, margins: Floats, gap: Floats) -> Floats:
        """Return the standard deviation of log price less the corrected log value."""
        return np.hypot(self.to_deviation * margins.mean(axis=1), self.correction(gap))

    def tilted(self, tilt: float, gap: Floats) -> "Calibration":
        """Return it with this correction, which leaves the mean log value of homes with these gaps as it is."""
        return replace(self, tilt=tilt, shift=-tilt * float(gap.mean()))


def calibrate(errors: Floats, margins: Floats) -> Calibration:
    """Size the margins by split conformal prediction. `errors` are log prices less log values."""
    errors, margins = errors[np.abs(errors) < WILD], margins[np.abs(errors) < WILD]
    if not len(errors):
        return Calibration(1.0, 0.5)
    scores = np.sort(np.maximum(-errors / margins[:, 0], errors / margins[:, 1]))
    own, enough = np.sqrt(CONFIDENCE * (1 - CONFIDENCE) / np.array([len(scores), ENOUGH_ERRORS]))
    rank = int(np.ceil((CONFIDENCE + max(own - enough, 0)) * (len(scores) + 1)))
    stretch, to_deviation = (
        scores[min(rank, len(scores)) - 1],
        np.sqrt(np.mean((errors / margins.mean(axis=1)) ** 2)),
    )
    # Few errors mostly miss the tails, so the deviation is then no less than a normal one with these margins.
    least = stretch / NORMAL_MARGIN * (len(scores) < ENOUGH_ERRORS)
    return Calibration(float(stretch), float(max(to_deviation, least)))
