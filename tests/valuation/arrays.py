"""A synthetic town as the estimators' arrays, with cells from a k-d tree in place of SQL's."""

import numpy as np
from scipy.spatial import KDTree

from pyhousing.valuation.homes import Cells, Homes


def codes(values):
    return np.unique(values, return_inverse=True)[1]


def split(town, last_day="2100-01-01"):
    """Return the sales up to that day with their log prices, the later ones with theirs, and the cells."""
    order = np.argsort(town.sales["sale_date"], kind="stable")
    sales = {name: values[order] for name, values in town.sales.items()}
    n = np.sum(sales["sale_date"] <= np.datetime64(last_day))
    home, latest, previous = codes(sales["property_id"]), {}, np.full(len(order), -1)
    for row, own in enumerate(home):
        previous[row] = latest.get(own, -1)
        if row < n:
            latest[own] = row
    homes = Homes(
        sales["sale_date"].astype(int),
        np.column_stack([sales["size"], sales["age"]]).astype(float),
        codes(sales["kind"])[:, None],
        codes(sales["area"])[:, None],
        np.column_stack([sales["x"], sales["y"]]),
        home,
        previous,
    )
    middles = homes.place[:n:64]
    cell = KDTree(middles).query(homes.place)[1]
    cells = Cells(
        cell[:n],
        cell[n:],
        KDTree(homes.place[:n]).query(middles, min(200, n))[1],
        np.ones(len(middles), bool),
    )
    log_price = np.log(sales["price"])
    return homes[:n], log_price[:n], homes[n:], log_price[n:], cells
