"""What a home's previous sale adds: some of what it fetched above or below the model then."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.forests import ModelledHomes
from pyhousing.valuation.homes import Homes
from pyhousing.valuation.trees import Trees, fit_huber, rounded
from pyhousing.valuation.trend.effects import Effects, features_worth

# Homes that resell sooner have mostly been done up, and one that is only being valued has not.
_ORDINARY_YEARS = 1
# A price that is further from the model says nothing of the home.
_WILD = np.log(4)
# With fewer resales, trees would fit noise, and one share of the last residual stands for all homes.
_FEWEST_FOR_TREES = 300
# Each tree takes a bounded step, and it takes many to undo the large residual of a home that was bought to renovate.
_RESALES_PER_TREE = 28


@dataclass(frozen=True)
class Resales:
    """The homes whose previous sale counts."""

    rows: Ints
    # The previous sale's residual, the years since, the change in the features' worth, and the features' and place's.
    inputs: Floats

    def residuals_of(self, n_homes: int) -> Floats:
        """Return each home's previous residual, or NaN, as an input for trees."""
        residuals = np.full(n_homes, np.nan)
        residuals[self.rows] = rounded(self.inputs[:, 0])
        return residuals


@dataclass(frozen=True)
class History:
    """Predicts a home's residual: `persistence` times that of its previous sale, plus what the trees add."""

    persistence: float
    trees: Trees | None

    def effect(self, resales: Resales, is_sold: bool) -> Floats:
        inputs = resales.inputs.copy()
        inputs[:, 1] = np.maximum(inputs[:, 1], 0 if is_sold else _ORDINARY_YEARS)
        return self.persistence * inputs[:, 0] + (self.trees.predict(rounded(inputs)) if self.trees else 0)


def find_resales(
    later: ModelledHomes, sales: Homes, residuals: Floats, effects: Effects, monotone: Sequence[int] = ()
) -> Resales:
    """Return the homes whose previous sale counts. The `monotone` numbers have no say in what it adds."""
    previous = later.homes.previous
    rows = np.flatnonzero((previous >= 0) & (np.abs(residuals[previous]) < _WILD))
    before, parts = sales[previous[rows]], later.parts[rows]
    now, then = features_worth(parts, monotone), features_worth(effects.parts(before), monotone)
    years = (later.homes.day[rows] - before.day) / 365
    inputs = np.column_stack([residuals[previous[rows]], years, now - then, now, later.trend_of_place[rows]])
    return Resales(rows, inputs)


def fit_history(resales: Resales, residuals: Floats, unit: float) -> History:
    """Fit how residuals persist, shrunk towards a half as if by ten resales. `unit` is a typical residual's size."""
    before, outcome = resales.inputs[:, 0], residuals[resales.rows]
    scale = 1.5 * unit
    is_ordinary = resales.inputs[:, 1] >= _ORDINARY_YEARS
    x, y = (np.clip(each[is_ordinary], -4 * scale, 4 * scale) for each in (before, outcome))
    persistence = float(np.clip((x @ y + 5 * scale**2) / (x @ x + 10 * scale**2), 0, 1))
    if len(outcome) < _FEWEST_FOR_TREES:
        return History(persistence, None)
    left = outcome - persistence * before
    trees, _ = fit_huber(rounded(resales.inputs), left, unit, rows_per_tree=_RESALES_PER_TREE)
    return History(persistence, trees)
