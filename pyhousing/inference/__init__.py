"""Estimates with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from pyhousing.numerics.arrays import UPPER_QUANTILE, Floats

INTERCEPT = "intercept"
# Residuals under this share of the outcome's size are rounding error.
_ROUNDING = 1e-10


def critical_value(degrees_of_freedom: float) -> float:
    """Return how many standard errors a 95% interval reaches on each side."""
    return float(special.stdtrit(degrees_of_freedom, UPPER_QUANTILE))


@dataclass(frozen=True)
class Band:
    """Estimates with the ends of their 95% intervals, all of one shape. NaN where there is none."""

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def around(cls, value: Floats, margin: Floats) -> Self:
        return cls(value, value - margin, value + margin)

    def widened(self, below: Floats, above: Floats) -> "Band":
        """Add an independent error with these margins. Margins add in squares."""
        value = self.value
        return Band(
            value, value - np.hypot(below, value - self.low), value + np.hypot(above, self.high - value)
        )

    @classmethod
    def of_draws(cls, draws: Floats) -> Self:
        """Return the median and quantiles along the first axis."""
        return cls(*np.quantile(draws, [0.5, 1 - UPPER_QUANTILE, UPPER_QUANTILE], axis=0))


@dataclass(frozen=True)
class Coefficients:
    """Estimates with their t tests and 95% intervals.

    Attributes:
        terms: The k names.
        estimate: The estimates, as (k,).
        covariance: Their covariance, as (k, k).
        degrees_of_freedom: Those of the t distribution. Infinity gives the normal one.
    """

    terms: Sequence[str]
    estimate: Floats
    covariance: Floats
    degrees_of_freedom: float

    @property
    def std_error(self) -> Floats:
        return np.asarray(np.sqrt(np.maximum(np.diag(self.covariance), 0)))

    @property
    def statistic(self) -> Floats:
        return self.estimate / np.where(self.std_error > 0, self.std_error, np.nan)

    @property
    def p_value(self) -> Floats:
        return np.asarray(2 * special.stdtr(self.degrees_of_freedom, -np.abs(self.statistic)))

    @property
    def interval(self) -> tuple[Floats, Floats]:
        margin = critical_value(self.degrees_of_freedom) * self.std_error
        return self.estimate - margin, self.estimate + margin

    def mixed(self, mixing: Floats) -> "Coefficients":
        """Return the linear combinations that the rows of `mixing` give."""
        return Coefficients(
            self.terms, mixing @ self.estimate, mixing @ self.covariance @ mixing.T, self.degrees_of_freedom
        )

    def uncentred(self, means: Floats, outcome_mean: float) -> "Coefficients":
        """Move the intercept, which comes first, from the terms' means to zero."""
        shift = uncentring(means)
        estimate = shift @ self.estimate + outcome_mean * shift[:, 0]
        return Coefficients(self.terms, estimate, shift @ self.covariance @ shift.T, self.degrees_of_freedom)


@dataclass(frozen=True)
class Resampled:
    """For each term, a bootstrap's p-value and the ends of its 95% interval."""

    p_value: Floats
    low: Floats
    high: Floats


def is_exact(residual_squares: float, outcome_squares: float) -> bool:
    """Whether a fit leaves no noise to measure, as with a constant outcome."""
    return bool(residual_squares <= _ROUNDING**2 * outcome_squares)


def uncentring(means: Floats) -> Floats:
    """Return the matrix that moves the intercept, which comes first, from the terms' means to zero."""
    shift = np.eye(len(means))
    shift[0] -= means
    return shift
