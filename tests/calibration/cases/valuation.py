"""A valuation's indices."""

import numpy as np

from pyhousing.demo.synthetic.homes import town_of_homes
from tests.calibration import published
from tests.calibration.coverage import judged
from tests.calibration.registry import case, seed_of
from tests.valuation.arrays import split, trend_of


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
