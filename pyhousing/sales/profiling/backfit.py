"""An additive model of log price, fitted on several folds at once to measure its held-out error."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pyhousing.numerics.arrays import Bools, Floats, Ints

_FOLDS = 4
_SWEEPS = 4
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
    def of_numbers(cls, values: Floats, is_curved: bool = False) -> Self:
        """Return a line or a parabola in the values, with an effect of its own for those that are missing."""
        known = np.isfinite(values)
        if not known.any():
            return cls(codes=np.zeros(len(values), np.int64))
        clipped = np.clip(values, *np.quantile(values[known], [0.002, 0.998]))
        scaled = np.where(known, (clipped - clipped[known].mean()) / max(clipped[known].std(), 1e-9), 0)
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
class Model:
    # Each of these is (folds, sales).
    is_training: Floats
    residuals: Floats
    parts: tuple[Floats, ...] = ()
    terms: tuple[Term, ...] = ()

    @classmethod
    def of(cls, outcome: Floats, units: Ints) -> Self:
        """The sales of a unit stay in one fold."""
        fold = np.random.default_rng(1).integers(_FOLDS, size=units.max() + 1)[units]
        is_training = (fold != np.arange(_FOLDS)[:, None]).astype(float)
        return cls(is_training, np.tile(outcome - outcome.mean(), (_FOLDS, 1)))

    def held_out(self, residuals: Floats | None = None) -> Floats:
        """Return each sale's residual from the fit that did not see it."""
        return ((self.residuals if residuals is None else residuals) * (1 - self.is_training)).sum(axis=0)

    @property
    def errors(self) -> Floats:
        return np.abs(self.held_out())

    def promise(self, term: Term) -> float:
        """Return the held-out error with one more term and the others unchanged, which is quick."""
        return float(
            np.abs(self.held_out(self.residuals - term.fitted(self.residuals, self.is_training))).mean()
        )

    def plus(self, term: Term) -> "Model":
        terms, parts, residuals = (
            (*self.terms, term),
            [*self.parts, np.zeros_like(self.residuals)],
            self.residuals,
        )
        for _ in range(_SWEEPS):
            for position in reversed(range(len(terms))):
                target = residuals + parts[position]
                parts[position] = terms[position].fitted(target, self.is_training)
                residuals = target - parts[position]
        return Model(self.is_training, residuals, tuple(parts), terms)
