"""Choosing the number of submarkets, and assigning sales to them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.submarkets.holdout import HeldOut, held_out, is_better, k_means_clusters
from pyhousing.submarkets.mixture import mixtures
from pyhousing.submarkets.sample import Sample, Settings
from pyhousing.submarkets.search import partitions


@dataclass(frozen=True)
class Submarkets:
    """The chosen division of the market.

    Attributes:
        count: The number of submarkets. Number 0 is the largest.
        assignment, probability: Each sale's likeliest submarket, and its chance of belonging there.
        scores: `rmse`, `aic` and `bic` for each count that was tried.
        held_out: Cross-validated errors, beside those of simpler models.
        membership: (submarkets, units) chances of belonging, where a unit is a sale or an area.
        unit: Each sale's unit.
        k_means: For comparison, each sale's cluster among as many by k-means.
    """

    count: int
    assignment: Ints
    probability: Floats
    scores: dict[int, dict[str, float]]
    held_out: HeldOut
    membership: Floats | None = None
    unit: Ints | None = None
    k_means: Ints | None = None


def find_submarkets(sample: Sample, counts: Sequence[int], settings: Settings) -> Submarkets:
    """Divide sales, or whole areas, into groups that each have a hedonic equation of their own.

    Args:
        sample: The sales' outcome and regressors, and their areas or places.
        counts: The numbers of submarkets to choose among.
        settings: The smallest submarket, the criterion for the choice, and how hard to search.

    Returns:
        The best division, and how each count scored.

    Example:
        >>> from scipy import sparse
        >>> size, noise = np.random.default_rng(1).normal(size=(2, 200))
        >>> area = np.arange(200) % 10
        >>> log_price = np.where(area < 6, 0.5, 1.0) * size + 0.05 * noise
        >>> sample = Sample(log_price, size[:, None], sparse.csr_array((200, 0)), area)
        >>> find_submarkets(sample, [1, 2, 3], Settings(min_sales=20, starts=6)).assignment[:10].tolist()
        [0, 0, 0, 0, 0, 0, 1, 1, 1, 1]
    """
    n, everything = len(sample.outcome), np.arange(len(sample.outcome))
    rows = sample.rows(everything)
    units, unit_of = sample.units(rows, everything)
    found = partitions(units, max(counts), settings.min_sales, settings.starts, settings.seed)
    if not found.keys() & set(counts):
        raise FitError(
            f"No division into {counts[0]} submarkets was found in which each has {settings.min_sales} sales. "
            "Lower `count` or `min_sales`."
        )
    scores = {}
    mixed = mixtures(units, found, settings.min_sales, settings.starts, settings.seed)
    for count in (count for count in counts if count in found):
        # Each submarket has its coefficients and a share; one share is implied and one variance is common.
        n_parameters, deviance = count * rows.shape[1], -2 * mixed[count].log_likelihood
        scores[count] = {
            "rmse": math.sqrt(found[count].squares / n),
            "aic": deviance + 2 * n_parameters,
            "bic": deviance + math.log(n) * n_parameters,
        }
    if settings.criterion == "holdout":
        errors = held_out(sample, list(scores), settings)
        chosen = _fewest_as_good_as_the_best({count: errors.submarkets[count] for count in scores})
    else:
        chosen = min(scores, key=lambda count: scores[count][settings.criterion])
        errors = held_out(sample, [chosen], settings)
    membership = mixed[chosen].probabilities
    sizes = np.bincount(membership.argmax(axis=0), units.sizes, chosen)
    membership = membership[np.argsort(-sizes, kind="stable")]
    assignment, probability = membership.argmax(axis=0)[unit_of], membership.max(axis=0)[unit_of]
    clusters = k_means_clusters(sample, rows, everything, unit_of, chosen, settings.seed)[unit_of]
    by_size = np.argsort(np.argsort(-np.bincount(clusters), kind="stable"))
    return Submarkets(chosen, assignment, probability, scores, errors, membership, unit_of, by_size[clusters])


def _fewest_as_good_as_the_best(errors: dict[int, Floats]) -> int:
    best = min(errors.values(), key=lambda own: own @ own)
    return min(count for count, own in errors.items() if not is_better(best, own))
