"""Aggregating segments' indices: a Laspeyres-type index within each year, chain-linked at the year's end."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import GaussianPath, Noise, since_links
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.numerics.codes import rows_by_code

# Takes some segments, their (segments, periods) shares and each period's link. Returns the covariance of the sum of
# their changes since the link, times those shares, and its degrees of freedom.
Uncertainty = Callable[[Ints, Floats, Ints], tuple[Floats, float]]

# A link period needs values for this share of the segments that the year's best period has.
_COMPLETE_ENOUGH = 0.8
# A year gives weights if it has this share of the next one's sales.
_FULL_ENOUGH = 0.15
# A change is called imputed if more than this share of the whole has no change or no weight of its own.
_MOST_IMPUTED = 1 / 3


@dataclass(frozen=True)
class Weights:
    """What weights the segments in an aggregate."""

    # (sets, segments): what each segment's sales or stock were worth, and (sets,) the sorted years of that.
    values: Floats
    years: Ints | None

    def at_link(self, year: int, level: Floats, years: Ints, link: int) -> Floats:
        """Return the shares for a year: the latest earlier values, moved from their year's prices to the link's."""
        if self.years is None:
            return self.values[0] / self.values[0].sum()
        row = max(int(np.searchsorted(self.years, year)) - 1, 0)
        own = np.exp(level[:, years == np.clip(self.years[row], years[0], years[-1])] - level[:, [link]])
        is_known = np.isfinite(own).any(axis=1)
        moved = self.values[row].copy()
        moved[is_known] /= np.nanmean(own[is_known], axis=1)
        if before := self.values[row, is_known].sum():
            moved[~is_known] *= moved[is_known].sum() / before
        return moved / moved.sum()


def full_years(counts: Floats) -> list[int]:
    """Return the positions of the years that may give weights, from each year's number of sales.

    A year with far fewer sales than the next, such as that of a stray date, says nothing of the market's mix.
    """
    full = [len(counts) - 1]
    for year in reversed(range(len(counts) - 1)):
        full += [year] * bool(counts[year] >= _FULL_ENOUGH * counts[full[-1]])
    return full[::-1]


@dataclass(frozen=True)
class Aggregate:
    members: Ints
    path: GaussianPath
    # By period: the share of its weight whose change since the link is imputed.
    imputed: Floats


class Aggregation:
    """The segments' weights and changes since each year's link period, from which any group's index follows."""

    def __init__(self, level: Floats, years: Ints, weights: Weights, groupings: Sequence[Ints]) -> None:
        """`level` is (segments, periods) in logs, with NaN for none. A grouping gives each segment a group's code."""
        n_periods = level.shape[1]
        self.links = np.arange(n_periods)
        # Both (segments, periods): the share at the link, and the price relative to it, imputed where there is none.
        self.weights, self._relatives = np.zeros_like(level), np.full_like(level, np.nan)
        self._is_matched = np.zeros(level.shape, bool)
        n_values = np.isfinite(level).sum(axis=0)
        finest_first = [*sorted(groupings, key=np.max, reverse=True), np.zeros(len(level), np.int64)]
        for year in _years_to_chain(years, n_values):
            own, earlier = years == year, np.flatnonzero(self._is_matched.any(axis=0))
            candidates = np.flatnonzero(own)
            if len(earlier):
                candidates = earlier[years[earlier] == years[earlier[-1]]][::-1]
            is_complete = n_values[candidates] >= _COMPLETE_ENOUGH * n_values[candidates].max()
            link = candidates[is_complete.argmax()]
            shares = weights.at_link(year, level, years, link)
            relatives = np.exp(level[:, own] - level[:, [link]])
            self.links[own], self.weights[:, own] = link, shares[:, None]
            self._is_matched[:, own] = np.isfinite(relatives) & (shares > 0)[:, None]
            self._relatives[:, own] = _imputed(relatives, shares, finest_first)
        self._is_known = self._is_matched.any(axis=0)
        # Each period's level as a sum of changes since links.
        self._sums = np.eye(n_periods)
        for period in np.flatnonzero(self.links != np.arange(n_periods)):
            self._sums[period] += self._sums[self.links[period]]

    def is_imputed(self, own: Aggregate, counts: Ints, base: int) -> Bools:
        """Mark the periods whose level against the base holds a much imputed change. `counts` are its members'."""
        # A segment that is new this year has no weight yet.
        unweighted = np.sum(counts * (self.weights[own.members] == 0), axis=0)
        is_marked = (own.imputed > _MOST_IMPUTED) | (unweighted > _MOST_IMPUTED * counts.sum(axis=0))
        return np.abs(self._sums - self._sums[base]) @ is_marked > 0

    def contributions(self) -> Floats:
        """Return each segment's part in the whole's change since its last known period, as a fraction."""
        known = np.flatnonzero(self._is_known)
        gains = np.nan_to_num(self.weights * (self._relatives - 1))
        whole = np.exp(self._sums @ np.log1p(gains.sum(axis=0)))
        points, found = (gains * whole[self.links]) @ self._sums.T, np.full_like(gains, np.nan)
        found[:, known[1:]] = np.diff(points[:, known]) / whole[known[:-1]]
        return found

    def aggregates(self, grouping: Ints, uncertainty: Uncertainty) -> Iterator[Aggregate]:
        """Yield each group's index, in the order of the codes."""
        for members in rows_by_code(grouping):
            weights, is_matched = self.weights[members], self._is_matched[members]
            values, total = weights * np.nan_to_num(self._relatives[members]), weights.sum(axis=0)
            is_known = is_matched.any(axis=0)
            with np.errstate(invalid="ignore", divide="ignore"):
                # A group with no weight moves as its segments do on average, so that its chain goes on.
                relative = np.where(
                    total > 0, values.sum(axis=0) / total, self._relatives[members].mean(axis=0)
                )
                shares = np.nan_to_num(values * is_matched / np.sum(values * is_matched, axis=0))
                imputed = 1 - np.sum(weights * is_matched, axis=0) / total
            of_changes, degrees = uncertainty(members, shares, self.links)
            path = GaussianPath(
                self._sums @ np.log(np.where(self._is_known, relative, 1)),
                self._sums @ of_changes @ self._sums.T,
                degrees,
                np.where(is_known, 0, -1),
            )
            yield Aggregate(members, path, np.where(is_known, imputed, 1))


def _years_to_chain(years: Ints, n_values: Ints) -> Ints:
    """Return the years to aggregate, without first ones in which a few segments would stand for them all."""
    known = np.unique(years[n_values > 0])
    best = np.array([n_values[years == year].max() for year in known], np.int64)
    return known[np.argmax(np.append(2 * best[:-1] >= best[1:], True)) :]


def _imputed(relatives: Floats, shares: Floats, groupings: Sequence[Ints]) -> Floats:
    """Give a segment with no change of its own that of the first of its groups that has one."""
    weights, filled = np.isfinite(relatives) * shares[:, None], relatives.copy()
    for grouping in groupings:
        totals, sums = np.zeros((2, grouping.max() + 1, relatives.shape[1]))
        np.add.at(totals, grouping, weights)
        np.add.at(sums, grouping, weights * np.nan_to_num(relatives))
        filled = np.where(np.isnan(filled), (sums / np.where(totals > 0, totals, np.nan))[grouping], filled)
    return filled


def smoothing_error(path: GaussianPath, pairs: Pairs, noise: Noise) -> Floats:
    """Return a root of that part of a trend's covariance which comes from the true shocks that it smooths away."""
    degrees = noise.degrees_of_freedom
    information = np.zeros_like(path.covariance)
    np.add.at(information, (pairs.first, pairs.second), -(1 - 2 / (degrees + 3)) / noise.variance)
    information += information.T
    information -= np.diag(information.sum(axis=1))
    smoothed = path.covariance - path.covariance @ information @ path.covariance
    is_known = np.isfinite(np.diff(path.level))
    of_returns = np.nan_to_num(np.diff(np.diff(smoothed, axis=0), axis=1)) * np.outer(is_known, is_known)
    values, vectors = np.linalg.eigh(of_returns)
    return np.pad(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T, [(1, 0), (0, 0)]).cumsum(axis=0)


def fitted_apart(paths: Sequence[GaussianPath], smoothing: Mapping[int, Floats]) -> Uncertainty:
    """Return the uncertainty of aggregates. Noise is independent, and smoothed shocks correlate as returns do."""
    correlation = _mean_correlation([np.diff(paths[number].level) for number in smoothing])

    def uncertainty(members: Ints, shares: Floats, links: Ints) -> tuple[Floats, float]:
        total, spread = np.zeros((len(links), len(links))), 0.0
        shared = np.zeros((len(links), len(links) - 1))
        for member, own in zip(members, shares, strict=True):
            if own.any():
                changes = since_links(since_links(paths[member].covariance, links).T, links)
                part = np.where(np.outer(own, own) > 0, np.outer(own, own) * changes, 0)
                total += part
                spread += np.trace(part) ** 2 / paths[member].degrees_of_freedom
            if member in smoothing:
                root = own[:, None] * since_links(smoothing[member].T, links).T
                total += correlation * (root @ shared.T + shared @ root.T)
                shared += root
        # Welch and Satterthwaite.
        return total, float(np.trace(total) ** 2 / spread) if spread > 0 else np.inf

    return uncertainty


def _mean_correlation(series: Sequence[Floats]) -> float:
    centred = [np.nan_to_num(each - np.nanmean(each)) for each in series if np.isfinite(each).any()]
    units = [each / np.linalg.norm(each) for each in centred if each.any()]
    if (n := len(units)) < 2:
        return 0.0
    return max(float(np.sum(np.sum(units, axis=0) ** 2) - n) / (n * (n - 1)), 0.0)
