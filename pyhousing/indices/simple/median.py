"""The mix-adjusted median: the strata's median prices, added up as an aggregate's segments are.

A median's variance comes from two order statistics that close in on it as sales grow in number. So it follows the
density of prices at the median, whatever their distribution.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from pyhousing.indices.aggregation import Aggregation, Uncertainty, Weights, full_years
from pyhousing.indices.paths import GaussianPath
from pyhousing.indices.simple.spread import PEER_DEGREES, pooled, shrunk
from pyhousing.numerics.arrays import Bools, Floats, Ints

# With fewer sales than this, one wild price moves a median.
FEWEST_SALES = 3
# Thin strata are left out only while they hold at most this share of a period's sales. Beyond it they are the market.
_MOST_LEFT_OUT = 0.2
# In a small cell the two prices are at or near its ends, and their range says about this much.
_LEAST_DEGREES = 4


@dataclass(frozen=True)
class Cells:
    """A segment's sales, with one item for each stratum and period that has some."""

    stratum: Ints
    period: Ints
    n_sales: Ints
    # The sum of the prices, and their median.
    value: Floats
    median: Floats
    # A rank, and the log range between the prices that are so far from each end.
    outer_rank: Ints
    outer_range: Floats
    # In logs, the step between round prices where several sales share the median, and else 0.
    price_step: Floats


@dataclass(frozen=True)
class MedianFit:
    path: GaussianPath
    # By period: all sales, and those of the strata that count.
    counts: Ints
    n_compared: Ints
    # Of one log price within its stratum.
    variance: float
    # Takes the base, and marks the periods whose level rests much on strata that moved with the others.
    is_imputed: Callable[[int], Bools]


def fit_median(cells: Cells, years: Ints) -> MedianFit:
    """Return a segment's index from its cells, of which there must be some. `years` has each period's year."""
    stratum = np.unique(cells.stratum, return_inverse=True)[1]

    def grid(values: Floats | Ints) -> Floats:
        found = np.zeros((stratum.max() + 1, len(years)))
        found[stratum, cells.period] = values
        return found

    counts = grid(cells.n_sales)
    is_thin = counts < FEWEST_SALES
    are_few = np.sum(counts * is_thin, axis=0) <= _MOST_LEFT_OUT * counts.sum(axis=0)
    is_used = (counts > 0) & ~(is_thin & are_few)
    level = np.where(is_used, grid(np.log(cells.median)), np.nan)

    own_spread, degrees = map(grid, _spreads(cells))
    overall = pooled(own_spread, degrees)
    of_strata = shrunk(pooled(own_spread, degrees, 1), degrees.sum(axis=1), overall)
    spread = shrunk(own_spread, degrees, of_strata[:, None])
    # Rounding leaves a median anywhere within one step, however many sales there are.
    variance = spread * _median_variance(counts) + grid(cells.price_step) ** 2 / 12

    whole = Aggregation(level, years, _weights(grid(cells.value), counts, years), [])
    uncertainty = _independent_cells(variance, degrees)
    (own,) = whole.aggregates(np.zeros(len(level), np.int64), uncertainty)
    n_sales = counts.astype(np.int64)
    n_compared = np.sum(n_sales * np.isfinite(level - level[:, whole.links]) * (whole.weights > 0), axis=0)
    is_imputed = partial(whole.is_imputed, own, n_sales)
    return MedianFit(own.path, n_sales.sum(axis=0), n_compared, float(overall), is_imputed)


def _spreads(cells: Cells) -> tuple[Floats, Floats]:
    """Return the variance of normal prices that are as dense around each cell's median, and its degrees of freedom."""
    n = cells.n_sales
    # Blom's approximation to the expected normal order statistic.
    expected = -special.ndtri((cells.outer_rank - 0.375) / (n + 0.25))
    deviation = cells.outer_range / (2 * np.where(n > 1, expected, 1))
    # Each gap between neighbouring prices is about exponential, which is half a degree of freedom.
    degrees = np.minimum(n - 1.0, np.maximum((n + 1 - 2 * cells.outer_rank) / 2, _LEAST_DEGREES))
    # A deviation that is right on average has a square that is too large.
    return deviation**2 / (1 + 0.5 / np.maximum(degrees, 1)), degrees


def _median_variance(n: Floats) -> Floats:
    """Return the variance of the median of n standard normal values, to within 6% for 1 or 2 and 1% for more."""
    return np.pi / 2 / (n + np.where(n % 2, 0.48, 1.3))


def _weights(values: Floats, counts: Floats, years: Ints) -> Weights:
    distinct, starts = np.unique(years, return_index=True)
    n_sales = np.add.reduceat(counts.sum(axis=0), starts)
    sold = np.flatnonzero(n_sales)
    full = sold[full_years(n_sales[sold])]
    return Weights(np.add.reduceat(values, starts, axis=1).T[full], distinct[full])


def _independent_cells(variance: Floats, degrees: Floats) -> Uncertainty:
    """Return the uncertainty of a sum of strata's changes, whose (strata, periods) levels have independent errors."""

    def uncertainty(_: Ints, shares: Floats, links: Ints) -> tuple[Floats, float]:
        periods = np.arange(len(links))
        own, of_link = (shares * variance).T @ shares, (shares * variance[:, links]).T @ shares
        with_link = own * np.equal.outer(periods, links)
        covariance = np.diag(np.diag(own)) - with_link - with_link.T + of_link * np.equal.outer(links, links)
        # Welch and Satterthwaite, for a change between two periods like the middle one.
        parts, of_parts = (
            each[:, np.diag(own) > 0] for each in (shares**2 * variance, degrees + PEER_DEGREES)
        )
        effective = 2 * parts.sum(axis=0) ** 2 / np.sum(parts**2 / of_parts, axis=0)
        return covariance, float(min(np.median(effective), degrees.sum())) if len(effective) else np.inf

    return uncertainty
