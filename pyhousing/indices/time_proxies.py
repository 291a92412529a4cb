"""Finding regressors that only tell the time, as age does within a building.

Such a term is fitted to the market's own trend inside each period, and takes that trend out of the index.
"""

import numpy as np

from pyhousing.hedonic.design import Batches, Design
from pyhousing.numerics.arrays import Ints

# Of a regressor's variance within groups, the share that a straight line in time may explain.
_MOST_EXPLAINED = 0.8


def time_proxies(design: Design, batches: Batches, positions: Ints) -> list[str]:
    """Name the regressors that move almost only with time. `positions` puts the design's periods on the calendar."""
    assert design.periods
    n_groups = design.within.size if design.within else 1
    products, squares = np.zeros((2, len(design.variables)))
    by_group, time_squares = np.zeros((2, n_groups)), 0.0
    for batch in batches() if design.variables else ():
        x, weight = batch["dense"][:, :-1], design.weights(batch)
        time = positions[batch[design.periods.column]]
        products += (weight * time) @ x
        squares += weight @ x**2
        time_squares += weight @ time**2
        by_group += [np.bincount(design.groups(batch), each, n_groups) for each in (weight, weight * time)]
    totals, sums = by_group[:, by_group[0] > 0]
    time_variation = time_squares - np.sum(sums**2 / totals)
    return [
        each.name
        for each, product, square in zip(design.variables, products, squares, strict=True)
        # What rounding leaves of a constant is no variation.
        if square > 1e-12 * totals.sum() * max(each.mean**2, 1e-12)
        and product**2 > _MOST_EXPLAINED * square * time_variation > 0
    ]
