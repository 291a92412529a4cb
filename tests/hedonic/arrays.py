"""Calling the estimator on arrays, with the demeaning that SQL does in the product."""

import numpy as np

from pyhousing.hedonic.fit import fit_hedonic
from tests.calibration.published import regression


def fit_arrays(
    y, x, group, absorbed=(), errors="cluster", pairwise=False, batch_rows=10**9, bootstrap=0, threads=1
):
    clusters = [group] * (errors == "cluster")
    design, batches = regression(
        y, x, group, clusters, errors, absorbed=absorbed, pairwise=pairwise, bootstrap=bootstrap
    )
    (whole,) = batches()
    parts = [
        {name: values[start : start + batch_rows] for name, values in whole.items()}
        for start in range(0, len(y), batch_rows)
    ]
    return fit_hedonic(design, parts.__iter__, threads)


def sample(seed, sizes):
    random = np.random.default_rng(seed)
    group = np.repeat(np.arange(len(sizes)), sizes)
    effect = random.normal(size=len(sizes))[group]
    x = random.normal(size=(len(group), 2)) + effect[:, None]
    return x @ [1, -2] + effect + random.normal(size=len(group)), x, group
