"""Submarkets' equations."""

import numpy as np
from scipy import sparse

from pyhousing.submarkets.sample import Sample, Settings
from tests.calibration import published
from tests.calibration.coverage import judged
from tests.calibration.registry import case


@case(
    300,
    {
        "submarkets of areas": {"n_areas": 40},
        "submarkets of small areas": {"n_areas": 400},
        "submarkets of single sales": {},
        "submarkets that overlap much": {"gap": 0.12},
    },
)
def submarkets(random, n_areas=None, gap=0.3):
    area = n_areas and random.permutation(2000) % n_areas
    slopes, x = np.array([0.45, 0.45 + gap]), random.normal(size=(2000, 1))
    y = slopes[(np.arange(2000) if area is None else area) % 2] * x[:, 0] + random.normal(0, 0.2, 2000)
    sample = Sample(y, x, sparse.csr_array((2000, 0)), area)
    found = published.submarkets(sample, [2], Settings(20, starts=6, folds=2)).term("x0", "equations")
    return {"slopes": judged(found, slopes[np.argsort(np.argsort(found.estimate))])}
