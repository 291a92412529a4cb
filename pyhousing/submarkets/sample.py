"""The sales to divide, and the settings of the search."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.spatial.iv import Instruments
from pyhousing.spatial.matrix import Matrix
from pyhousing.submarkets.units import Areas, Sales, Units


@dataclass(frozen=True)
class Settings:
    """How to search for submarkets.

    Attributes:
        min_sales: The fewest sales that a submarket may have.
        criterion: What chooses their number: an information criterion, or the error on held-out sales.
        starts, seed: The random starts of the search for each number, and their seed.
        folds: The folds of the cross-validation.
    """

    min_sales: int
    criterion: Literal["bic", "aic", "holdout"] = "bic"
    starts: int = 30
    folds: int = 5
    seed: int = 1


@dataclass(frozen=True)
class Sample:
    """The sales to divide. Every array has a row for each.

    Attributes:
        outcome: Usually the log price.
        regressors: The terms of each submarket's equation, without the constant.
        effects: Dummies whose effects all submarkets share. It may have no columns.
        area: Codes from 0 of areas that must stay whole. By default, sales are assigned one by one.
        places: Coordinates in metres, which tell a held-out sale's neighbours.
        described: The regressors as they were, if effects have been taken off them.
    """

    outcome: Floats
    regressors: Floats
    effects: sparse.csr_array
    area: Ints | None = None
    places: Floats | None = None
    described: Floats | None = None

    def standardised(self) -> Floats:
        return _standardised(self.regressors)

    def features(self) -> Floats:
        """Return what is known of a home before it sells."""
        known = _standardised(self.regressors if self.described is None else self.described)
        return known if self.places is None else np.hstack([known, self.places])

    def pooled_parts(self, train: Ints) -> tuple[Floats, Floats]:
        """Fit one equation to some sales. Return every sale's fitted shared effects, and its other part."""
        regressors = self.standardised()
        span = Instruments(Matrix(self.effects[train], regressors[train]))
        estimate = span.whitening @ span.coordinates(self.outcome[train])
        of_effects, of_regressors = np.split(estimate, [self.effects.shape[1]])
        return self.effects @ of_effects, regressors @ of_regressors

    def rows(self, train: Ints) -> Floats:
        """Return [regressors, pooled residual]. A submarket's equation is then a departure from the pooled one."""
        return np.column_stack([self.standardised(), self.outcome - sum(self.pooled_parts(train))])

    def units(self, rows: Floats, train: Ints) -> tuple[Units, Ints]:
        """Return the training units, and every sale's unit among them or -1."""
        labels = np.arange(len(rows)) if self.area is None else self.area
        present, position = np.unique(labels[train], return_inverse=True)
        unit_of = np.full(labels.max() + 1, -1)
        unit_of[present] = np.arange(len(present))
        return Sales(rows[train]) if self.area is None else Areas.of(rows[train], position), unit_of[labels]


def _standardised(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=0)
    spread = np.where(np.ptp(centred, axis=0) > 0, columns.std(axis=0), np.inf)
    return np.column_stack([np.ones(len(centred)), centred / spread])
