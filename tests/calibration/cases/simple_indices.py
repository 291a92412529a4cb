"""The median and SPAR indices, in markets whose sales drift to cheaper homes."""

import numpy as np

from tests.calibration import published
from tests.calibration.coverage import judged
from tests.calibration.registry import case
from tests.indices.cells import appraisal_changes, median_cells, spar_cells


def index_and_changes(rows, truth):
    index, later = rows["price_index"], slice(1, None)
    changes = np.expm1(np.diff(truth, prepend=0))
    return {
        "index": judged(index, 100 * np.exp(truth), used=later),
        "changes": judged(index, changes, "period_return", later),
    }


@case(
    1000,
    {
        "median, no strata": {"n_strata": 1},
        "median, no strata, 8 sales a period": {"n_strata": 1, "n": 96},
        "median, 6 strata": {},
        "median, 6 strata, heavy tails": {"nu": 3},
        "median, 25 strata of 5 sales a period": {"n_strata": 25},
        "median, prices rounded to 5%": {"n_strata": 1, "n": 12_000, "step": 10_000},
    },
)
def median(random, n_strata=6, n=1500, nu=99, step=1):
    truth, quarter = np.append(0, random.normal(0.02, 0.02, 11).cumsum()), random.permutation(n) % 12
    stratum = (n_strata * random.random(n) ** (1 + quarter / 12)).astype(int)
    worth = random.normal(12.1, 0.05) + 0.8 * stratum / n_strata + truth[quarter]
    price = step * np.maximum(np.round(np.exp(worth + 0.25 * random.standard_t(nu, n)) / step), 1)
    return index_and_changes(published.simple_index(median_cells(price, quarter, stratum)), truth)


@case(
    1000,
    {
        "spar": {},
        "spar, 8 sales a period": {"n": 96},
        "spar, very unequal homes, heavy tails": {"spread": 1.0, "nu": 5},
        "spar, wild ratios left out": {"nu": 3, "robust": True},
        "spar, two rounds linked": {"n_rounds": 2},
    },
)
def spar(random, n=1500, spread=0.4, nu=99, n_rounds=1, robust=False):
    truth, month = np.append(0, random.normal(0.02, 0.02, 11).cumsum()), random.permutation(n) % 36
    worth = random.normal(12.5 - 0.01 * month, spread)
    price = np.exp(worth + truth[month // 3] + 0.08 * random.standard_t(nu, n))
    appraisals = [np.exp(worth + 0.2 * number + random.normal(0, 0.08, n)) for number in range(n_rounds)]
    if n_rounds > 1:
        appraisals[0][month >= 18], appraisals[1][month < 15] = np.nan, np.nan
    cells = spar_cells(price, month, appraisals)
    rows = published.simple_index(cells, n_rounds=n_rounds, robust=robust, changes=appraisal_changes())
    return index_and_changes(rows, truth)
