"""A synthetic register in which sales arrive up to three months late."""

import numpy as np

from pyhousing.demo.synthetic.homes import town_of_homes

SALES = town_of_homes(9000, 2, n_months=40, areas_per_side=2).sales
MONTH = (SALES["sale_date"].astype("M8[M]") - np.datetime64("2019-01")).astype(int)
ARRIVAL = MONTH + np.random.default_rng(1).choice(4, len(MONTH), p=[0.4, 0.4, 0.15, 0.05])
PAIRS = {"method": "bmn", "period": "month", "min_holding_days": 0, "value_properties": False}
FROZEN = {"cleaning": False, "index_history": True, "indices": {"city": PAIRS | {"revision_window": 2}}}


def known_in(month, since=0):
    return {name: values[(ARRIVAL <= month) & (MONTH >= since)] for name, values in SALES.items()}


def files(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.glob("index_history/release-*"))}
