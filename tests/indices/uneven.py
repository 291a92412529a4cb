"""A synthetic market of four equal areas, of which only the first rises."""

import numpy as np

RISE = 0.05


def uneven_market(n_quarters=12, per_quarter=40):
    random = np.random.default_rng(1)
    quarter, area, _ = np.indices((n_quarters, 4, per_quarter)).reshape(3, -1)
    return {
        "property_id": 1000 * area + random.integers(150, size=len(area)),
        "sale_date": (np.datetime64("2019-04") + 3 * quarter).astype("M8[D]")
        - random.integers(1, 89, len(area)),
        "price": np.exp(12 + RISE * quarter * (area == 0) + random.normal(0, 0.03, len(area))).round(),
        "area": np.array(list("ABCD"))[area],
        "zone": np.array([1, 2, 2.5, 3])[area],
        "quarter": quarter,
    }


def with_rows(sales, *rows):
    """Each row gives a date, a price and an area. It is a home's only sale."""
    for day, price, area in rows:
        added = [-len(sales["price"]), np.datetime64(day), price, area, 1, -1]
        sales = {
            name: np.append(values, value) for (name, values), value in zip(sales.items(), added, strict=True)
        }
    return sales


def kept(sales, is_kept):
    return {name: values[is_kept] for name, values in sales.items()}
