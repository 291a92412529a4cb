"""How far a home's price strays from its index, as the market's own resales show it.

No model of the noise holds for real homes: quick resales are often renovations, and tails are heavy. So the
interval's ends are quantiles of past resales' errors, those of the pairs that the index left out included.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pyhousing.indices.classic import variance_line
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import Noise, Path
from pyhousing.inference import Band, critical_value
from pyhousing.numerics.arrays import UPPER_QUANTILE, Bools, Floats, Ints

# Quantiles at 2.5% and 97.5% need a few errors beyond each: in all, and in each band of holding times.
_FEWEST_RESALES, _RESALES_PER_BAND = 100, 150
# A segment's own spread counts as much as the market's when it has this many resales.
_RESALES_OF_PRIOR = 50
# An index that a pair nearly decides alone says nothing of that pair's error.
_MOST_LEVERAGE = 0.7
# In a scale, an error counts for at most this many times the median one, so that outliers do not set it.
_CAP = 4.0


def resale_errors(path: Path, noise: Noise, pairs: Pairs, is_fitted: Bools) -> Floats:
    """Return each pair's error, rescaled to the size that it has against the true index, or NaN.

    A fitted pair drew the index towards it, and any other also bears the index's own error.
    """
    n_periods = int(pairs.second.max(initial=0)) + 1
    cells, cell = np.unique(pairs.first * n_periods + pairs.second, return_inverse=True)
    change = path.change(*np.divmod(cells, n_periods))
    own = noise.variance + noise.variance_per_period * (pairs.second - pairs.first)
    variance = ((change.high - change.low) / 2 / critical_value(path.degrees_of_freedom))[cell] ** 2
    with np.errstate(invalid="ignore", divide="ignore"):
        leverage = np.where(variance > 0, variance / own, variance)
        kept = np.where(is_fitted, np.where(leverage < _MOST_LEVERAGE, 1 - leverage, np.nan), 1 + leverage)
        return np.asarray((pairs.log_return - change.value[cell]) / np.sqrt(kept))


@dataclass(frozen=True)
class Resales:
    """The distribution of resales' errors: a scale by holding time and segment, and quantiles by holding time."""

    constant: float
    slope: float
    segment_scales: Floats
    # The longest holding of each band but the last, and each band's (low, high).
    edges: Ints
    quantiles: Floats

    @classmethod
    def of(cls, errors: Floats, held: Ints, segment: Ints, n_segments: int) -> Self | None:
        is_known = np.isfinite(errors)
        errors, held, segment = errors[is_known], held[is_known], segment[is_known]
        if len(errors) < _FEWEST_RESALES or not (cap := _CAP * np.median(np.abs(errors))) > 1e-9:
            return None
        constant, slope = variance_line(np.minimum(errors**2, cap**2), held + 1.0)
        scaled = errors / np.sqrt(constant + slope * (held + 1))
        sizes = np.minimum(np.abs(scaled), _CAP * np.median(np.abs(scaled)))
        totals = np.bincount(segment, sizes / sizes.mean(), n_segments) + _RESALES_OF_PRIOR
        scales = totals / (np.bincount(segment, minlength=n_segments) + _RESALES_OF_PRIOR)
        scaled, edges = scaled / scales[segment], _band_edges(held)
        band = np.searchsorted(edges, held)
        # At these positions, a new error falls beyond each with just the stated chance.
        quantiles = [
            np.quantile(scaled[band == each], [1 - UPPER_QUANTILE, UPPER_QUANTILE], method="weibull")
            for each in range(len(edges) + 1)
        ]
        return cls(constant, slope, scales, edges, np.array(quantiles))

    def added_to(self, change: Band, periods_held: Ints, segment: int) -> Band:
        scale = self.segment_scales[segment] * np.sqrt(self.constant + self.slope * (periods_held + 1))
        low, high = self.quantiles[np.searchsorted(self.edges, periods_held)].T * scale
        return change.widened(np.maximum(-low, 0), np.maximum(high, 0))


def _band_edges(held: Ints) -> Ints:
    edges, taken = [], 0
    for periods, total in enumerate(np.bincount(held).cumsum()):
        if min(total - taken, len(held) - total) >= _RESALES_PER_BAND:
            edges.append(periods)
            taken = total
    return np.array(edges, np.int64)
