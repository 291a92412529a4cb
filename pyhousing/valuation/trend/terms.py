"""The trend model's terms. Each is a few basis columns, repeated for each of its levels, with Gaussian priors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.valuation.homes import Homes

# A quarter's growth carries this share on into the next.
_PERSISTENCE = 0.85
_KNOT_SHARES = special.ndtr(np.linspace(-3.2, 3.2, 17))


@dataclass(frozen=True)
class Prior:
    """`contrasts` times one level's coefficients are independent, with one standard deviation."""

    name: str
    contrasts: Floats
    # In log price. It counts as much as one observed contrast.
    guess: float


@dataclass(frozen=True)
class Term:
    # The part of a value that it explains.
    part: int
    width: int
    # Each home's columns and their values, both (n, a few).
    basis: Callable[[Homes], tuple[Ints, Floats]]
    priors: Sequence[Prior]
    n_levels: int = 1
    level: Callable[[Homes], Ints] = lambda homes: np.zeros(len(homes), np.int64)
    # This many leading coefficients may not fall from one to the next.
    n_rising: int = 0

    @property
    def size(self) -> int:
        return self.n_levels * self.width

    def design(self, homes: Homes) -> sparse.csr_array:
        """Return the term's columns. A level that no sale has gets an empty row, and so the average effect."""
        (columns, values), level = self.basis(homes), self.level(homes)[:, None]
        starts = np.arange(len(homes) + 1, dtype=np.int32) * columns.shape[1]
        columns = (np.maximum(level, 0) * self.width + columns).astype(np.int32)
        return sparse.csr_array(
            ((values * (level >= 0)).ravel(), columns.ravel(), starts), shape=(len(homes), self.size)
        )


def between(position: Floats, n_knots: int) -> tuple[Ints, Floats]:
    """Interpolate between the two nearest knots."""
    left = np.clip(np.floor(position), 0, max(n_knots - 2, 0)).astype(np.int64)
    share = position - left
    return np.column_stack([left, np.minimum(left + 1, n_knots - 1)]), np.column_stack([1 - share, share])


def _dummies(codes: Ints) -> tuple[Ints, Floats]:
    return codes[:, None], np.ones((len(codes), 1))


def _with_column(basis: tuple[Ints, Floats], column: int, values: Floats) -> tuple[Ints, Floats]:
    return np.column_stack([basis[0], np.full(len(values), column)]), np.column_stack([basis[1], values])


def knots_of(values: Floats) -> tuple[Floats, float]:
    """Return a number's knots, which are quantiles of its known values, and its median."""
    known = values[np.isfinite(values)]
    known = known if len(known) else np.zeros(1)
    return np.unique(np.quantile(known, _KNOT_SHARES, method="nearest")), float(np.median(known))


def curve(part: int, column: int, values: Floats, is_rising: bool = False) -> Term:
    """A number's effect: straight between knots. In the fit it is flat beyond them, so that typos have no leverage.

    A missing value counts as the median, plus an effect of being missing.
    """
    knots, median = knots_of(values)
    size = len(knots)

    def basis(homes: Homes) -> tuple[Ints, Floats]:
        own = homes.numbers[:, column]
        position = np.interp(np.where(np.isnan(own), median, own), knots, np.arange(size))
        return _with_column(between(position, size), size, np.isnan(own))

    unit = np.eye(size + 1)
    priors = [Prior("bend", np.diff(unit[:size], 2, axis=0), 0.02), Prior("missing", unit[size:], 0.1)]
    return Term(part, size + 1, basis, priors, n_rising=size * is_rising)


def effects(part: int, n_levels: int, level: Callable[[Homes], Ints]) -> Term:
    """A shrunken effect for each level."""
    priors = [Prior("level", np.eye(1), 0.1)]
    return Term(part, 1, lambda homes: _dummies(np.zeros(len(homes), np.int64)), priors, n_levels, level)


def common_trend(part: int, first: int, n_months: int) -> list[Term]:
    """A monthly random walk, a path whose quarterly growth fades slowly, and the seasons."""
    n_quarters = (n_months + 1) // 3 + 2
    growth = np.diff(np.eye(n_quarters), axis=0)
    shocks = np.vstack([np.sqrt(1 - _PERSISTENCE**2) * growth[:1], growth[1:] - _PERSISTENCE * growth[:-1]])
    walk = Prior("level", np.diff(np.eye(n_months), axis=0), 0.005)
    fading = Prior("growth", shocks, 0.007)
    seasons = Prior("season", (np.eye(12) - np.roll(np.eye(12), 1, axis=0))[1:], 0.005)
    return [
        Term(part, n_months, lambda homes: _dummies(homes.month - first), [walk]),
        Term(part, n_quarters, lambda homes: between((homes.month - first) / 3, n_quarters), [fading]),
        Term(part, 12, lambda homes: _dummies(homes.month % 12), [seasons]),
    ]


def n_knots(n_months: int, step: int) -> int:
    return -(-(n_months - 1) // step) + 1


def local_trends(part: int, column: int, n_levels: int, first: int, n_months: int, step: int) -> Term:
    """For each value of a `by` column: a level, a yearly drift, and a random walk with a knot every `step` months."""
    size = n_knots(n_months, step)

    def basis(homes: Homes) -> tuple[Ints, Floats]:
        month = homes.month - first
        return _with_column(between(month / step, size), size, month / 12)

    unit = np.eye(size + 1)
    priors = [
        Prior("level", unit[:1], 0.1),
        Prior("walk", np.diff(unit[:size], axis=0) / np.sqrt(step), 0.005),
        Prior("drift", unit[size:], 0.005),
    ]
    return Term(part, size + 1, basis, priors, n_levels, lambda homes: homes.groups[:, column])
