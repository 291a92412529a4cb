"""The regression indices: Bailey, Muth and Nourse (1963), Case and Shiller (1987) and Shiller (1991).

D is the pairs-by-periods matrix with -1 at the first sale and +1 at the second. It is never formed:
each cross-product is a count over pairs of periods.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import GaussianPath, Noise
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.wild import trim_outliers

# A robust fit measures the noise in up to five bands of holding time, each with enough pairs for a steady median.
_PAIRS_PER_STRATUM, _MOST_STRATA = 200, 5

Method = Literal["bmn", "case_shiller", "arithmetic"]


@dataclass(frozen=True)
class ClassicFit:
    """A fitted repeat-sales index.

    Attributes:
        path: The log index and its covariance. `path.change(start, end)` gives a change with its 95% interval.
        noise: How far one home's log return strays from the index.
        pairs: The pairs that a robust fit kept. None if all were used.
    """

    path: GaussianPath
    noise: Noise
    pairs: Pairs | None = None


@dataclass(frozen=True)
class _Solved:
    """The levels' error is `sensitivity` times D'W times `sizes` times the pairs' relative errors."""

    level: Floats
    residuals: Floats
    sensitivity: Floats
    sizes: Floats | float


def fit_robust(method: Method, pairs: Pairs, n_periods: int) -> ClassicFit:
    """Fit without the pairs whose return is wild. Longer holdings may stray further."""
    free, held = _linked(pairs, n_periods)[1], pairs.second - pairs.first
    n_strata = min(len(pairs) // _PAIRS_PER_STRATUM, _MOST_STRATA)
    strata = (
        np.searchsorted(np.quantile(held, np.arange(1, n_strata) / n_strata), held) if n_strata else 0 * held
    )
    # Ties can leave the longest holdings with too few to have a scale.
    strata = np.where(np.bincount(strata)[strata] < _PAIRS_PER_STRATUM / 4, np.maximum(strata - 1, 0), strata)
    trimmed = trim_outliers(
        lambda weights: _geometric(pairs, n_periods, free, weights).residuals,
        strata,
        len(pairs) - int(free.sum()),
    )
    fitted = fit_classic(method, kept := pairs[trimmed.is_kept], n_periods)
    return replace(
        fitted,
        path=replace(fitted.path, covariance=fitted.path.covariance * trimmed.variance_factor),
        noise=fitted.noise.times(trimmed.noise_factor),
        pairs=kept,
    )


def _linked(pairs: Pairs, n_periods: int) -> tuple[Ints, Bools]:
    """Number each set of periods that pairs link, and mark those to estimate: all but the first of each set."""
    is_link = np.zeros((n_periods, n_periods), bool)
    is_link[pairs.first, pairs.second] = is_link[pairs.second, pairs.first] = True
    component, free = np.full(n_periods, -1), np.zeros(n_periods, bool)
    for first in np.flatnonzero(is_link.any(axis=0)):
        if not free[first]:
            reached, number = np.array([first]), component.max() + 1
            while len(reached):
                component[reached] = number
                reached = np.flatnonzero(is_link[reached].any(axis=0) & (component < 0))
                free[reached] = True
    return component, free


def fit_classic(method: Method, pairs: Pairs, n_periods: int) -> ClassicFit:
    """Fit a repeat-sales index by regression.

    Args:
        method: `bmn` is least squares on log returns. `case_shiller` gives long holdings less weight.
            `arithmetic` follows the homes' total value, so expensive ones count for more.
        pairs: The repeat sales of one segment.
        n_periods: The length of the index. Periods without pairs get no value.

    Returns:
        The log index with its covariance, and the noise of one home around it.

    Example:
        >>> bought, sold = np.array([0, 1, 0]), np.array([1, 2, 2])
        >>> pairs = Pairs(bought, sold, np.full(3, 100.0), np.array([110.0, 110.0, 121.0]), np.zeros(3, int))
        >>> change = fit_classic("bmn", pairs, n_periods=3).path.change(0, [1, 2])
        >>> np.exp(change.value).round(2).tolist()
        [1.1, 1.21]
    """
    component, free = _linked(pairs, n_periods)
    degrees, held = len(pairs) - int(free.sum()), (pairs.second - pairs.first).astype(float)
    weights = np.ones(len(pairs)) if pairs.weight is None else pairs.weight
    solve = _arithmetic if method == "arithmetic" else _geometric
    solved = solve(pairs, n_periods, free, weights)
    constant, slope = 1.0, 0.0
    has_noise = degrees and np.abs(solved.residuals).max() > 1e-12
    if has_noise and (method == "case_shiller" or _grows(solved.residuals**2, held)):
        constant, slope = variance_line(solved.residuals**2, held)
    shape = constant + slope * held
    if method == "case_shiller" and has_noise:
        solved = solve(pairs, n_periods, free, weights := weights / shape)
    scale = float(np.sum(solved.residuals**2 / shape)) / degrees if degrees else np.nan
    spread = (weights * solved.sizes) ** 2 * shape
    covariance = scale * solved.sensitivity @ _cross(pairs, n_periods, spread, spread) @ solved.sensitivity.T
    return ClassicFit(
        GaussianPath(solved.level, covariance, degrees, component),
        Noise(scale * constant, scale * slope, degrees),
    )


def variance_line(squares: Floats, held: Floats) -> tuple[float, float]:
    """Fit a + b x periods held by least squares, with neither below zero."""
    centred = held - held.mean()
    slope = max(float(centred @ squares / (centred @ centred)), 0.0) if centred.any() else 0.0
    constant = float(squares.mean() - slope * held.mean())
    return (constant, slope) if constant >= 0 else (0.0, float(held @ squares / (held @ held)))


def _grows(squares: Floats, held: Floats) -> bool:
    """Test whether squared residuals grow with holding time, by over two standard errors."""
    products = (held - held.mean()) * (squares - squares.mean())
    return bool(products.sum() > 2 * np.sqrt(products @ products))


def _cross(pairs: Pairs, n_periods: int, at_first: Floats, at_second: Floats) -> Floats:
    """Return D'X, where X has -`at_first` at the first sale and `at_second` at the second."""
    cells = pairs.first * n_periods + pairs.second
    first, second = (
        np.bincount(cells, values, n_periods**2).reshape(n_periods, n_periods)
        for values in (at_first, at_second)
    )
    return np.asarray(np.diag(first.sum(axis=1) + second.sum(axis=0)) - first.T - second, float)


def _inverse(matrix: Floats, free: Bools) -> Floats:
    inverse = np.zeros_like(matrix)
    inverse[np.ix_(free, free)] = np.linalg.inv(matrix[np.ix_(free, free)])
    return inverse


def _geometric(pairs: Pairs, n_periods: int, free: Bools, weights: Floats) -> _Solved:
    """Weighted least squares of log returns on D."""
    returns = pairs.log_return
    inverse = _inverse(_cross(pairs, n_periods, weights, weights), free)
    bought, sold = (
        np.bincount(period, weights * returns, n_periods) for period in (pairs.first, pairs.second)
    )
    level = inverse @ (sold - bought)
    return _Solved(level, returns - level[pairs.second] + level[pairs.first], inverse, 1.0)


def _arithmetic(pairs: Pairs, n_periods: int, free: Bools, weights: Floats) -> _Solved:
    """Find deflators b with D'W(b_second x second price - b_first x first price) = 0.

    Errors are taken to be proportional to a home's value, so the relative variance is pooled over all
    pairs. A sandwich of raw residuals would call a period with one pair exact.
    """
    cross = _cross(pairs, n_periods, weights * pairs.first_price, weights * pairs.second_price)
    inverse = _inverse(cross, free)
    deflator = ~free - inverse @ (cross @ ~free)
    bought, sold = deflator[pairs.first] * pairs.first_price, deflator[pairs.second] * pairs.second_price
    value = (bought + sold) / 2
    return _Solved(-np.log(deflator), (sold - bought) / value, inverse / deflator[:, None], value)
