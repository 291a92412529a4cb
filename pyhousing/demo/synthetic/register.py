"""A synthetic register that is clean but awkward, and the same with each of the audit's faults planted."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[Any]]

FIRST_DAY, N_DAYS = np.datetime64("2018-01-01"), 4 * 365


def clean_register(
    n_sales: int, seed: int, growth: float = 0.1, noise: float = 0.1, tail: float = 5, rounding: int = 1000
) -> Table:
    """Draw a register with no faults, whose prices rise by `growth` a year in logs, with t noise.

    One district has 3% of the homes at ten times the price, another trebles against the market, and three blocks
    of identical new flats sell at list prices within days.
    """
    random = np.random.default_rng(seed)
    n_homes, n_new = n_sales * 2 // 3, n_sales // 20
    district = random.choice(12, n_homes, p=[0.03, *[0.97 / 11] * 11])
    is_flat = random.random(n_homes) < 0.4
    size = np.exp(random.normal(4.6 - 0.4 * is_flat, 0.3)).round()
    level = np.append(np.log(10), random.normal(0, 0.3, 11))
    value = 8.9 + level[district] + 0.8 * np.log(size) - 0.1 * is_flat + random.normal(0, noise, n_homes)
    home, day = random.integers(n_homes, size=n_sales - n_new), random.integers(N_DAYS, size=n_sales - n_new)
    trend = growth * day / 365 + (district[home] == 1) * np.log(3) * day / N_DAYS
    log_price = value[home] + trend + noise * random.standard_t(tail, len(home))

    block = np.arange(n_new) % 3
    opening = random.integers(N_DAYS - 10, size=3)[block]
    list_price = 8.9 + level[2 + block] + 0.8 * np.log(60) + growth * opening / 365 + 0.15 * block
    return {
        "sale_id": np.arange(n_sales) + 1,
        "property_id": np.append(home, n_homes + np.arange(n_new)),
        "sale_date": FIRST_DAY + np.append(day, opening + random.integers(1 + 4 * block)),
        "price": np.maximum((np.exp(np.append(log_price, list_price)) / rounding).round(), 1) * rounding,
        "district": np.char.add("district ", np.append(district[home], 2 + block).astype(str)),
        "property_type": np.append(np.where(is_flat[home], "flat", "house"), ["flat"] * n_new).astype(object),
        "floor_area": np.append(size[home], np.full(n_new, 60.0)),
        "deed_type": np.full(n_sales, "warranty", object),
    }


def with_faults(clean: Table, seed: int) -> tuple[Table, NDArray[Any]]:
    """Return the register with faulty rows added, and each row's fault or an empty text."""
    random = np.random.default_rng(seed)
    n, parts, faults = len(clean["price"]), [clean], [np.full(len(clean["price"]), "", object)]
    first_sales = np.lexsort((clean["sale_date"], clean["property_id"]))
    first_sales = first_sales[np.diff(clean["property_id"][first_sales], prepend=-1) > 0]
    # The new flats come last, and stay as they are.
    pool = random.permutation(first_sales[first_sales < n * 0.9])
    pool = pool[clean["sale_date"][pool] > FIRST_DAY + 400]

    def plant(fault: str, count: int, is_new_sale: bool = True, times: Any = 1, **changes: Any) -> None:
        """Add rows that are earlier sales of homes that sell again, or more rows of those later sales."""
        nonlocal pool
        rows, pool = pool[:count], pool[count:]
        part = {name: values[rows] for name, values in clean.items()}
        part["price"] = (part["price"] * times).round(-2)
        if is_new_sale:
            part["sale_id"] = sum(map(len, faults)) + 1 + np.arange(count)
            part["sale_date"] = FIRST_DAY + random.integers(200, size=count)
        parts.append(
            part | {name: np.full(count, value, clean[name].dtype) for name, value in changes.items()}
        )
        faults.append(np.full(count, fault, object))

    few = n // 150
    plant("several_rows", 3 * few, is_new_sale=False, property_type="cellar", floor_area=np.nan)
    plant("non_market", few, times=0.5, deed_type="quit claim")
    plant("not_a_home", few, times=0.2, property_type="vacant land", floor_area=np.nan)
    plant("bulk_deal", 30, sale_date=FIRST_DAY + 45, price=30 * np.median(clean["price"]) + 500)
    plant("nominal_price", few, price=10)
    plant("placeholder_price", few, price=9_999_999)
    plant("far_from_local", few, times=random.choice([0.08, 10], few))
    plant("changed_home", few, times=0.45, floor_area=25)
    plant("stray_date", 1, sale_date=np.datetime64("2002-03-04"), price=np.median(clean["price"]))
    return {name: np.concatenate([part[name] for part in parts]) for name in clean}, np.concatenate(faults)
