"""What a fitted trend model says of any home, on any date."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Homes

# A value's parts begin with these, and go on with each number and each category.
MARKET, PLACE, HISTORY, FIRST_FEATURE = range(4)
# A category with more levels is left to the neighbours and the trees.
MOST_LEVELS = 100
# A curve carries on with its slope over this many of its last knots, since the very last rest on few sales.
_KNOTS_FOR_A_SLOPE = 4
# It does so as far as this many times its last knot, and at most in proportion to the number.
_FURTHEST, _STEEPEST = 10, 1.0


@dataclass(frozen=True)
class Curve:
    """A number's effect: straight between knots and, beyond positive ones, straight in the number's log."""

    knots: Floats
    median: float
    heights: Floats
    # A missing value counts as the median, plus this.
    if_missing: float

    def of(self, values: Floats) -> Floats:
        filled = np.where(np.isnan(values), self.median, values)
        found = np.interp(filled, self.knots, self.heights) + self.if_missing * np.isnan(values)
        span = min(_KNOTS_FOR_A_SLOPE, len(self.knots) - 1)
        for end, inner, limits in [(0, span, (1 / _FURTHEST, 1)), (-1, -1 - span, (1, _FURTHEST))]:
            if span and min(self.knots[end], self.knots[inner]) > 0:
                rise, run = (
                    self.heights[end] - self.heights[inner],
                    np.log(self.knots[end] / self.knots[inner]),
                )
                slope = np.clip(rise / run, -_STEEPEST, _STEEPEST)
                found += slope * np.log(np.clip(filled / self.knots[end], *limits))
        return found


@dataclass(frozen=True)
class LocalTrends:
    """The level and trend of each value of one `by` column."""

    column: int
    # The months between knots.
    step: int
    # (values, knots + 1): the height at each knot, and then a yearly drift.
    coefficients: Floats

    def of(self, codes: Ints, months: Ints) -> Floats:
        last = self.coefficients.shape[1] - 2
        left, share, rows = months // self.step, months % self.step / self.step, np.maximum(codes, 0)
        before, after = (self.coefficients[rows, np.minimum(knot, last)] for knot in (left, left + 1))
        return (before + share * (after - before) + self.coefficients[rows, -1] * months / 12) * (codes >= 0)


@dataclass(frozen=True)
class Effects:
    first_month: int
    # For each month: the market's level, and the variance of a segment's change since the last sale.
    market: Floats
    forecast_variances: Floats
    local: Sequence[LocalTrends]
    curves: Sequence[Curve]
    # For each category, its values' effects. One of too many values has none.
    levels: Sequence[Floats]
    means: Floats

    def parts(self, homes: Homes) -> Floats:
        """Return (homes, parts) in log price. All but the market's average zero over the sales."""
        parts = np.zeros((len(homes), len(self.means)))
        parts[:, MARKET], parts[:, PLACE] = self.trends(homes.month, homes.groups)
        for part, (curve, values) in enumerate(zip(self.curves, homes.numbers.T, strict=True), FIRST_FEATURE):
            parts[:, part] = curve.of(values)
        first = FIRST_FEATURE + len(self.curves)
        for part, (effects, codes) in enumerate(zip(self.levels, homes.categories.T, strict=True), first):
            if len(effects):
                parts[:, part] = effects[np.maximum(codes, 0)] * (codes >= 0)
        return parts - self.means

    def trends(self, month: Ints, groups: Ints) -> tuple[Floats, Floats]:
        """Return the market's and the segments' levels, not centred. They stay level before and after the model's."""
        months = np.clip(month - self.first_month, 0, len(self.market) - 1)
        local = sum((each.of(groups[:, each.column], months) for each in self.local), np.zeros(len(months)))
        return self.market[months], local

    def forecast_variance(self, month: Ints) -> Floats:
        """Return the variance of the change from the months with sales to each of these."""
        months, n_ahead = month - self.first_month, np.count_nonzero(self.forecast_variances)
        inside = np.clip(months, 0, len(self.market) - 1)
        # A level trend may be off by as much again for each further span as long as the forecast.
        beyond = np.abs(months - inside) / max(n_ahead, 1) * np.sqrt(self.forecast_variances[-1])
        return (np.sqrt(self.forecast_variances[inside]) + beyond) ** 2


def features_worth(parts: Floats, without: Sequence[int] = ()) -> Floats:
    """Return what each home's features together add to its log price, `without` some of its numbers."""
    return np.asarray(np.delete(parts[:, FIRST_FEATURE:], list(without), axis=1).sum(axis=1))
