"""The uncertainty of an aggregate whose segments were fitted apart."""

from collections.abc import Mapping, Sequence

import numpy as np

from pyhousing.indices.aggregation import Uncertainty
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.paths import GaussianPath, Noise, since_links
from pyhousing.numerics.arrays import Floats, Ints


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
