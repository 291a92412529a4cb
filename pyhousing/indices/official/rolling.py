"""The rolling-window time dummy index: each period's change comes from the window that ends with it."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pyhousing.indices.official.chain import Chain
from pyhousing.indices.official.regression import Regression, Sales


def rolling_index(sales: Sales, chain: Chain, window: int, is_robust: bool) -> None:
    """Add each period's change to `chain`. The periods of the first window all take theirs from it."""
    fitted_from, fitted = -1, None
    for period in np.unique(sales.period).tolist():
        first = max(period - window + 1, int(sales.period[0]))
        if fitted is None or first != fitted_from:
            own = _with_dummies(sales.during(first, first + window - 1), first, window)
            fitted_from, fitted = first, Regression.without_wild(own) if is_robust else Regression(own)
        if period not in fitted.sales.period:
            continue
        # The latest period that is linked to the earliest, so that a stray one breaks nothing.
        earlier = [each for each in range(first, period) if chain.component[each] >= 0]
        for link in sorted(earlier, key=lambda each: (chain.component[each], -each)):
            factors = np.zeros(fitted.sales.features.shape[1])
            factors[[period - first, link - first]] = 1, -1
            if change := fitted.contrast(factors):
                chain.link(period, link, change.value, [(fitted, change.influence)])
                break
        else:
            chain.start(period, fitted)


def _with_dummies(sales: Sales, first: int, window: int) -> Sales:
    position, n = sales.period - first, len(sales)
    if isinstance(sales.features, np.ndarray):
        return replace(sales, features=np.hstack([position[:, None] == np.arange(window), sales.features]))
    dummies = sparse.csr_array((np.ones(n), position, np.arange(n + 1)), (n, window))
    return replace(sales, features=sparse.hstack([dummies, sales.features], "csr"))
