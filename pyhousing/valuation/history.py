"""What a home's previous sale adds: some of what it fetched above or below the model then."""

from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.forests import ModelledHomes
from pyhousing.valuation.trees import Trees, fit_huber, rounded
from pyhousing.valuation.trend.model import PLACE, features_worth

# Homes that resell sooner have mostly been done up, and one that is only being valued has not.
_ORDINARY_YEARS = 1
# A price that is further from the model says nothing of the home.
_WILD = np.log(4)
# With fewer resales, trees would fit noise, and one share of the last residual stands for all homes.
_FEWEST_FOR_TREES = 300


@dataclass(frozen=True)
class Resales:
    """The homes whose previous sale counts."""

    rows: Ints
    # The previous sale's residual, the years since, the change in the features' worth, and the features' and place's.
    inputs: Floats


@dataclass(frozen=True)
class History:
    """Predicts a home's residual: `persistence` times that of its previous sale, plus what the trees add."""

    persistence: float
    trees: Trees | None

    def effect(self, resales: Resales, is_sold: bool) -> Floats:
        inputs = resales.inputs.copy()
        inputs[:, 1] = np.maximum(inputs[:, 1], 0 if is_sold else _ORDINARY_YEARS)
        return self.persistence * inputs[:, 0] + (self.trees.predict(rounded(inputs)) if self.trees else 0)


def find_resales(later: ModelledHomes, rows: Ints, sales: ModelledHomes, residuals: Floats) -> Resales:
    """Return those of `rows` whose previous sale counts. `residuals` must be known for those sales."""
    rows = rows[later.homes.previous[rows] >= 0]
    rows = rows[np.abs(residuals[later.homes.previous[rows]]) < _WILD]
    previous = later.homes.previous[rows]
    now, then = features_worth(later.parts[rows]), features_worth(sales.parts[previous])
    years = (later.homes.day[rows] - sales.homes.day[previous]) / 365
    return Resales(
        rows, np.column_stack([residuals[previous], years, now - then, now, later.parts[rows, PLACE]])
    )


def fit_history(resales: Resales, residuals: Floats, unit: float) -> History:
    """Fit how residuals persist, shrunk towards a half as if by ten resales. `unit` is a typical residual's size."""
    before, outcome = resales.inputs[:, 0], residuals[resales.rows]
    scale = 1.5 * unit
    is_ordinary = resales.inputs[:, 1] >= _ORDINARY_YEARS
    x, y = (np.clip(each[is_ordinary], -4 * scale, 4 * scale) for each in (before, outcome))
    persistence = float(np.clip((x @ y + 5 * scale**2) / (x @ x + 10 * scale**2), 0, 1))
    if len(outcome) < _FEWEST_FOR_TREES:
        return History(persistence, None)
    return History(persistence, fit_huber(rounded(resales.inputs), outcome - persistence * before, unit))
