"""An additive model of log price, fitted on several folds at once to measure its held-out error."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.sales.profiling.sample import Column, winsorised

# Cross-validation folds, and backfitting sweeps after each new term. More of either is steadier, and slower.
_FOLDS, _SWEEPS = 4, 4
# This share of a number's values is winsorised at each end, so that a typing error does not set its slope.
_WINSORISED = 0.002
# A level's effect is shrunk as if it had this many more sales with no effect.
_PRIOR_SALES = 1.0


@dataclass(frozen=True)
class Term:
    """An effect for each code from 0, or a slope for each column of `numbers`."""

    codes: Ints | None = None
    numbers: Floats | None = None

    def __getitem__(self, rows: Bools | Ints) -> "Term":
        return Term(*(None if values is None else values[rows] for values in (self.codes, self.numbers)))

    @classmethod
    def of_levels(cls, column: Column) -> Self:
        """Return an effect for each of a column's values, and one for missing values."""
        return cls(codes=column.codes + 1)

    @classmethod
    def of_numbers(cls, values: Floats, is_curved: bool = False) -> Self:
        """Return a line or a parabola in the values, with an effect of its own for those that are missing."""
        known = np.isfinite(values)
        if not known.any():
            return cls(codes=np.zeros(len(values), np.int64))
        clipped, scaled = winsorised(values[known], _WINSORISED), np.zeros(len(values))
        scaled[known] = (clipped - clipped.mean()) / max(clipped.std(), 1e-9)
        return cls(numbers=np.column_stack([np.ones(len(known)), known, scaled, *[scaled**2] * is_curved]))

    def fitted(self, targets: Floats, is_training: Floats) -> Floats:
        """Fit each fold's row of `targets` on its training sales, and predict them all."""
        return np.array([self._fitted(*fold) for fold in zip(targets, is_training, strict=True)])

    def _fitted(self, target: Floats, weights: Floats) -> Floats:
        if self.codes is not None:
            sums, counts = (np.bincount(self.codes, values) for values in (weights * target, weights))
            return (sums / (counts + _PRIOR_SALES))[self.codes]
        assert self.numbers is not None
        weighted = self.numbers.T * weights
        return self.numbers @ np.linalg.lstsq(weighted @ self.numbers, weighted @ target, rcond=1e-10)[0]


@dataclass(frozen=True)
class AdditiveModel:
    # Each of these is (folds, sales).
    is_training: Floats
    residuals: Floats
    parts: tuple[Floats, ...] = ()
    terms: tuple[Term, ...] = ()

    @classmethod
    def of(cls, outcome: Floats, units: Ints) -> Self:
        """Return the model with no terms. The sales of a unit stay in one fold."""
        fold = np.random.default_rng(1).integers(_FOLDS, size=units.max() + 1)[units]
        is_training = (fold != np.arange(_FOLDS)[:, None]).astype(float)
        return cls(is_training, np.tile(outcome - outcome.mean(), (_FOLDS, 1)))

    def held_out(self, residuals: Floats | None = None) -> Floats:
        """Return each sale's residual from the fit that did not see it."""
        return ((self.residuals if residuals is None else residuals) * (1 - self.is_training)).sum(axis=0)

    @property
    def errors(self) -> Floats:
        return np.abs(self.held_out())

    def quick_error_with(self, term: Term) -> float:
        """Return the mean held-out error with one more term, without refitting the others."""
        residuals = self.residuals - term.fitted(self.residuals, self.is_training)
        return float(np.abs(self.held_out(residuals)).mean())

    def plus(self, term: Term) -> "AdditiveModel":
        """Return the model with one more term, and all of them refitted."""
        terms, residuals = (*self.terms, term), self.residuals
        parts = [*self.parts, np.zeros_like(residuals)]
        for _ in range(_SWEEPS):
            for position in reversed(range(len(terms))):
                target = residuals + parts[position]
                parts[position] = terms[position].fitted(target, self.is_training)
                residuals = target - parts[position]
        return AdditiveModel(self.is_training, residuals, tuple(parts), terms)
