"""Trimming the ratios that lie far beyond the quartiles, and what that adds to a statistic's error."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats

_QUARTILES = np.array([0.25, 0.75])
# A ratio that is on a fence but for rounding is kept.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Fences:
    """The lowest and highest ratios to keep, which lie `reach` interquartile ranges beyond the quartiles."""

    quartiles: Floats
    reach: float

    @classmethod
    def of(cls, ratios: Floats, reach: float) -> Self:
        return cls(np.quantile(ratios, _QUARTILES), reach)

    @property
    def _from_quartiles(self) -> Floats:
        return np.array([[1 + self.reach, -self.reach], [-self.reach, 1 + self.reach]])

    @property
    def ends(self) -> Floats:
        return np.asarray(self._from_quartiles @ self.quartiles)

    def hold(self, ratios: Floats) -> Bools:
        low, high = self.ends
        return np.asarray((ratios * (1 + _ROUNDING) >= low) & (ratios * (1 - _ROUNDING) <= high))

    def influence_through(self, ratios: Floats) -> Callable[[Floats], Floats]:
        """Return a function from the sales' influence on a statistic to their further influence through the fences.

        A sale moves the quartiles, those move the fences, and a fence lets in or shuts out the sales near it.
        """
        n = len(ratios)
        # The usual rate for the window in which a quantile's slope is measured.
        step = min(n ** (-1 / 3), 0.2)
        slopes = (np.quantile(ratios, _QUARTILES + step) - np.quantile(ratios, _QUARTILES - step)) / (
            2 * step
        )
        on_quartiles = (_QUARTILES[:, None] - (ratios <= self.quartiles[:, None])) * slopes[:, None]
        on_fences = self._from_quartiles @ on_quartiles / n
        # A fence could cross the sales in a window that has its own standard error.
        widths = np.maximum(np.sqrt(3) * np.linalg.norm(on_fences, axis=1), _ROUNDING)
        near = [
            np.flatnonzero(np.abs(ratios - end) < width) for end, width in zip(self.ends, widths, strict=True)
        ]

        def through(influence: Floats) -> Floats:
            crossing = np.array([-influence[near[0]].sum(), influence[near[1]].sum()]) / (2 * widths)
            return np.asarray(crossing @ on_fences)

        return through
