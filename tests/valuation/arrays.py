"""A synthetic town as the estimators' arrays."""

import numpy as np

from pyhousing.valuation.cells import find_cells
from pyhousing.valuation.homes import Homes, link_sales
from pyhousing.valuation.trend.model import fit_trends


def codes(values):
    return np.unique(values, return_inverse=True)[1]


def split(town, last_day="2100-01-01"):
    """Return the sales up to that day with their log prices, and the later ones with theirs."""
    order = np.argsort(town.sales["sale_date"], kind="stable")
    sales = {name: values[order] for name, values in town.sales.items()}
    n = np.sum(sales["sale_date"] <= np.datetime64(last_day))
    day, home = sales["sale_date"].astype(int), codes(sales["property_id"])
    homes = Homes(
        day,
        np.column_stack([sales["size"], sales["age"]]).astype(float),
        codes(sales["kind"])[:, None],
        codes(sales["area"])[:, None],
        np.column_stack([sales["x"], sales["y"]]),
        home,
        link_sales(home, day),
    )
    log_price = np.log(sales["price"])
    return homes[:n], log_price[:n], homes[n:], log_price[n:]


def cells_of(sales):
    return codes(find_cells(sales)[1])


def trend_of(sales, log_price, monotone=()):
    return fit_trends(sales, log_price, cells_of(sales), monotone)
