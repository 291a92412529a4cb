"""Synthetic sales from the spatial model itself (eq. 3.7), for tests and benchmarks."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.spatial.quality import ZoneMeans
from pyhousing.spatial.weights import Neighbours, through_multiplier

LAG, RHO, PREMIUM = 0.3, 0.3, 0.5
_SPACING_METRES = 60


@dataclass(frozen=True)
class Town:
    xy: Floats
    zone: Ints
    period: Ints
    regressors: Floats
    quality: Floats
    outcome: Floats
    weights: sparse.csr_array


def spatial_town(
    seed: int,
    n_sales: int,
    zones_per_side: int,
    n_periods: int,
    n_regressors: int = 2,
    k: int = 5,
    feedback: float = 0,
) -> Town:
    """Draw a town with coefficients of 1. Quality rises with its zone's mean price by `feedback` (eq. 3.11).

    Feedback makes quality endogenous. It also lets the mix of homes sold in a zone move quality, which is
    what instruments it. With none, quality is noise that nothing observed moves.
    """
    random = np.random.default_rng(seed)
    unit_square, period = random.random((n_sales, 2)), random.integers(n_periods, size=n_sales)
    zone = (unit_square * zones_per_side).astype(np.int64) @ [zones_per_side, 1]
    xy, cell = unit_square * _SPACING_METRES * np.sqrt(n_sales), zone * n_periods + period
    distance, index = KDTree(xy).query(xy, k + 1)
    weights = Neighbours(index[:, 1:], distance[:, 1:]).weights(k, "inverse_square", 10)

    def by_cell(*shape: int) -> Floats:
        return random.normal(size=(zones_per_side**2 * n_periods, *shape))[cell]

    regressors = random.normal(size=(n_sales, n_regressors)) + 0.4 * by_cell(n_regressors)
    errors = through_multiplier(lambda u: RHO * (weights @ u), random.normal(0, 2, n_sales))
    means, own_quality = ZoneMeans(zone, 0 * zone, period), 0.3 * by_cell()
    outcome = through_multiplier(
        lambda p: LAG * (weights @ p) + PREMIUM * feedback * means(p)[0],
        regressors.sum(axis=1) + PREMIUM * own_quality + errors,
    )
    return Town(xy, zone, period, regressors, own_quality + feedback * means(outcome)[0], outcome, weights)
