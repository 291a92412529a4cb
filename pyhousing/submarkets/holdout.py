"""Held-out error of submarkets, of k-means clusters, and of one equation with and without a local level."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans, vq
from scipy.spatial import KDTree

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.submarkets.sample import Sample, Settings
from pyhousing.submarkets.search import fit_equations, partitions

# A held-out sale takes the mean equation of this many nearest sales, which trades noise against nearness.
_NEIGHBORS = 25
# k-means finds its centres from a sample of this size, which bounds its time.
_MOST_CLUSTERED = 5_000


@dataclass(frozen=True)
class HeldOut:
    """Each sale's error when its fold was left out.

    Attributes:
        submarkets, k_means: By the number of submarkets, or of k-means clusters. One is the pooled equation.
        local_level: Of one equation, with a level for the sale's area or its nearest sales.
    """

    submarkets: dict[int, Floats]
    k_means: dict[int, Floats]
    local_level: Floats | None = None


def is_better(errors: Floats, others: Floats) -> bool:
    """Whether squared errors are lower by over two standard errors of the paired difference."""
    gains = others**2 - errors**2
    return bool(gains.mean() > 2 * gains.std() / np.sqrt(len(gains)))


def held_out(sample: Sample, counts: Sequence[int], settings: Settings) -> HeldOut:
    n = len(sample.outcome)
    fold = np.random.default_rng(settings.seed).permutation(n) % settings.folds
    by_search, by_k_means = ({count: np.empty(n) for count in {1, *counts}} for _ in range(2))
    local_level = np.empty(n)
    for number in range(settings.folds):
        train, test = np.flatnonzero(fold != number), np.flatnonzero(fold == number)
        rows = sample.rows(train)
        units, unit_of = sample.units(rows, train)
        min_sales = settings.min_sales * len(train) // n
        found = partitions(units, max(counts), min_sales, settings.starts, settings.seed)
        # A home that is not yet sold has no price to be assigned by. Its area, or its nearest sales, place it.
        if sample.area is None:
            near = sample.places if sample.places is not None else sample.features()
            peers = (
                KDTree(near[train]).query(near[test], min(_NEIGHBORS, len(train)))[1].reshape(len(test), -1)
            )
            local_level[test] = rows[test, -1] - rows[train, -1][peers].mean(axis=1)
        else:
            peers = unit_of[test, None]
            local_level[test] = _with_area_effects(rows, train, unit_of)[test]
        for count, own in by_search.items():
            best = found[max(each for each in found if each <= count)]
            own[test] = _errors(rows[test], best.equations, best.assignment, peers)
            cluster = k_means_clusters(sample, rows, train, unit_of, count, settings.seed)
            trained = cluster[train] if sample.area is None else cluster
            equations = fit_equations(units, (trained == np.arange(count)[:, None]).astype(float))
            by_k_means[count][test] = _errors(
                rows[test], equations, cluster, test[:, None] if sample.area is None else peers
            )
    return HeldOut(by_search, by_k_means, local_level)


def _with_area_effects(rows: Floats, train: Ints, unit_of: Ints) -> Floats:
    """Return every sale's error from one equation with an effect for each area. An unseen area takes the mean."""
    means = _area_means(rows[train], unit_of[train])
    within = rows - np.vstack([means, rows[train].mean(axis=0)])[unit_of]
    slopes = np.linalg.lstsq(within[train, :-1], within[train, -1], rcond=1e-7)[0]
    return within[:, -1] - within[:, :-1] @ slopes


def k_means_clusters(sample: Sample, rows: Floats, train: Ints, unit_of: Ints, count: int, seed: int) -> Ints:
    """Cluster every sale by what is known before it sells, or each area by its means of that and of its residuals."""
    if sample.area is None:
        return _k_means(sample.features(), train, count, seed)
    known = np.column_stack([sample.features(), rows[:, -1]])[train]
    return _k_means(_area_means(known, unit_of[train]), slice(None), count, seed)


def _area_means(rows: Floats, area: Ints) -> Floats:
    return np.array([np.bincount(area, column) for column in rows.T]).T / np.bincount(area)[:, None]


def _errors(rows: Floats, equations: Floats, assignment: Ints, peers: Ints) -> Floats:
    """Return errors under the mean equation of each sale's `peers`. A peer of -1, an unseen area, is pooled."""
    by_submarket = np.column_stack([rows @ equations.T, rows[:, -1]])
    return np.take_along_axis(by_submarket, np.append(assignment, -1)[peers], axis=1).mean(axis=1)


def _k_means(features: Floats, train: Ints | slice, count: int, seed: int) -> Ints:
    spread = features.std(axis=0)
    scaled = (features - features.mean(axis=0)) / np.where(spread > 1e-9, spread, np.inf)
    random, known = np.random.default_rng(seed), scaled[train]
    with warnings.catch_warnings(action="ignore"):
        drawn = random.permutation(known)[:_MOST_CLUSTERED]
        centres = kmeans(drawn, min(count, len(known)), iter=5, rng=random)[0]
    return np.asarray(vq(scaled, centres)[0], np.int64)
