"""The sale price appraisal ratio: each period's mean price over the mean appraisal of the same homes.

Where a new round of appraisals takes over, the ratio of the two rounds in one period joins them.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pyhousing.indices.paths import GaussianPath
from pyhousing.indices.simple.spread import PEER_DEGREES, pooled, shrunk
from pyhousing.numerics.arrays import Bools, Floats, Ints

# A period takes the newest round that appraises this share of the sales that its fullest round does.
_FULL_ENOUGH = 0.8
# A period with this many sales appraised in both rounds is as good a link as any.
_ENOUGH_TO_LINK = 30
# Squared residuals under this share of the squared appraisals are the rounding error of their sums.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class RatioSums:
    """Sums over the sales of amounts y and appraisals x, and of their products. Each is (rounds, periods)."""

    n: Floats
    y: Floats
    x: Floats
    yy: Floats
    xy: Floats
    xx: Floats
    xxx: Floats
    xxxx: Floats


@dataclass(frozen=True)
class _Ratios:
    """Log ratios of sums, (rounds, periods), NaN where there are no sales."""

    level: Floats
    # Of one sale's relative error, and of the level.
    spread: Floats
    variance: Floats
    degrees: Floats

    @classmethod
    def of(cls, sums: RatioSums) -> Self:
        with np.errstate(invalid="ignore", divide="ignore"):
            ratio, concentration = sums.y / sums.x, sums.xx / sums.x**2
            squares = sums.yy / ratio**2 - 2 * sums.xy / ratio + sums.xx
            squares = np.where(squares > _ROUNDING * sums.xx, squares, 0)
            # What the squares come to for errors of unit variance, given that the ratio was fitted to them.
            expected = sums.xx * (1 + concentration) - 2 * sums.xxx / sums.x
            has_degrees = (sums.n > 1) & (expected > _ROUNDING * sums.xx)
            own = np.where(has_degrees, squares / expected, np.nan)
            # Expensive homes carry most of a sum, so fewer sales count than there are.
            degrees = np.where(has_degrees, sums.xx**2 / sums.xxxx * (1 - 1 / sums.n), 0)
            spread = shrunk(own, degrees, pooled(own, degrees, 1)[:, None])
            return cls(np.log(ratio), spread, spread * concentration, degrees)


@dataclass(frozen=True)
class SparFit:
    path: GaussianPath
    # By period: the round that it uses, and its sales that have an appraisal of that round.
    rounds: Ints
    counts: Ints
    # Of one sale's ratio, relative to its period's.
    variance: float
    # By round: the sales that join it to the round before, or -1 where the index needs no such link.
    n_linking: Ints

    def rests_on_link(self, is_marked: Bools, base: int) -> Bools:
        """Mark the periods that a marked round's link parts from the base."""
        n_passed = np.cumsum(is_marked)[self.rounds]
        return (n_passed != n_passed[base]) & (self.counts > 0)


def choose_rounds(counts: Floats) -> Ints:
    """Return each period's round, from the (rounds, periods) numbers of appraised sales."""
    is_full = counts >= _FULL_ENOUGH * counts.max(axis=0)
    return len(counts) - 1 - np.argmax(is_full[::-1], axis=0)


def fit_spar(prices: RatioSums, links: RatioSums, rounds: Ints) -> SparFit:
    """Return a segment's index. `links` has each round's appraisals as y, and those of the round before as x."""
    periods, own, between = np.arange(len(rounds)), _Ratios.of(prices), _Ratios.of(links)
    counts = prices.n[rounds, periods].astype(np.int64)
    is_known, used = counts > 0, rounds[counts > 0]
    level, variance = own.level[rounds, periods], np.where(is_known, own.variance[rounds, periods], 0)
    covariance, component = np.diag(variance), np.where(is_known, 0, -1)
    n_linking = np.full(len(prices.n), -1)
    for new in range(used.min() + 1, used.max() + 1) if len(used) else ():
        is_later, matched = is_known & (rounds >= new), links.n[new]
        distance = np.abs(periods - is_later.argmax())
        link = np.argmin(np.where(matched >= min(matched.max(), _ENOUGH_TO_LINK), distance, np.inf))
        n_linking[new] = matched[link]
        if not matched[link]:
            component += is_later
            continue
        level = level + is_later * between.level[new, link]
        # Rounds that differ by one factor for all homes are linked without error.
        of_link = np.nan_to_num(between.variance[new, link]) if links.n[new].max() > 1 else np.nan
        covariance += np.where(np.outer(is_later, is_later), of_link, 0)
        if rounds[link] in (new - 1, new):
            # The link is its period's old ratio less its new one, so it shares the error of the one in use.
            gain = (own.spread[new - 1, link] - own.spread[new, link]) / own.spread[rounds[link], link]
            overlap = min(matched[link] / max(counts[link], 1), 1)
            shared = (gain * variance[link] + overlap * of_link * (-1 if rounds[link] == new else 1)) / 2
            most = np.sqrt(variance[link] * of_link)
            shared = np.nan_to_num(np.clip(shared, -most, most))
            covariance[link] += shared * is_later
            covariance[:, link] += shared * is_later
    degrees = own.degrees[rounds, periods][is_known]
    effective = min(2 * (np.median(degrees) + PEER_DEGREES), degrees.sum()) if degrees.any() else np.inf
    noise = float(pooled(own.spread[rounds, periods], counts.astype(float)))
    path = GaussianPath(level, covariance, max(float(effective), 1), component)
    return SparFit(path, rounds, counts, noise, n_linking)
