"""A valuation's indices, and the ratio study."""

import numpy as np

from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.ratios.statistics import ratio_study
from tests.calibration import published
from tests.calibration.coverage import judged, misses
from tests.calibration.registry import case, seed_of
from tests.valuation.arrays import split, trend_of

_TRUE_RATIOS = {}


@case(
    300,
    {
        "valuation's indices": {},
        "valuation's indices, thin areas": {"n_sales": 600},
        "valuation's indices, normal errors, streets and resales": {"nu": 100, "streets": 0.04, "own": 0.04},
    },
)
def valuation_indices(random, n_sales=3000, **options):
    town = town_of_homes(n_sales, seed_of(random), n_months=24, **{"streets": 0, "own": 0} | options)
    sales, log_price, _, _ = split(town)
    rows = published.valuation_indices(trend_of(sales, log_price))
    shares = np.bincount(sales.groups[:, 0]) / n_sales
    paths = np.vstack([shares @ town.log_index, town.log_index])
    truth, is_later = 100 * np.exp(paths - paths[:, :1]).ravel(), np.arange(240) % 24 > 0
    return {
        "whole market": judged(rows, truth, used=is_later & (rows.segment == "all")),
        "areas": judged(rows, truth, used=is_later & (rows.segment != "all")),
    }


@case(2000, {"ratio study": {"n": 400}, "ratio study, 60 sales": {"n": 60}})
def ratio_statistics(random, n):
    def study(random, n):
        worth = random.lognormal(12, 0.4, n)
        return vars(
            ratio_study(worth**0.95 * random.lognormal(0.6, 0.08, n), worth * random.lognormal(0, 0.08, n))
        )

    if not _TRUE_RATIOS:
        _TRUE_RATIOS.update(study(np.random.default_rng(0), 2_000_000))
    return {
        name: misses(found.value, found.low, found.high, _TRUE_RATIOS[name].value)
        for name, found in study(random, n).items()
    }
