"""Synthetic sales from the valuation's own model, with the truth behind them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhousing.numerics.arrays import Floats

FIRST_MONTH = np.datetime64("2019-01")
KINDS = np.array(["flat", "house", "terrace"])
KIND_EFFECTS = np.array([0.0, 0.2, 0.1])


@dataclass(frozen=True)
class Town:
    sales: dict[str, NDArray[Any]]
    # (areas, months): each area's log price level.
    log_index: Floats
    # Each sale's log price without its noise.
    log_value: Floats


def size_effect(size: Floats) -> Floats:
    return 0.7 * np.log(size)


def age_effect(age: Floats) -> Floats:
    """Return the effect of age on log price. New and very old homes cost more."""
    return 0.2 * ((age - 60) / 60) ** 2


def town_of_homes(
    n_sales: int,
    seed: int,
    n_months: int = 36,
    areas_per_side: int = 3,
    noise: float = 0.05,
    nu: float = 4,
    streets: float = 0.08,
    own: float = 0.04,
    local: float = 0.006,
) -> Town:
    """Draw a town's sales, with t noise of scale `noise` and `nu` degrees of freedom.

    `streets` sizes the smooth effects of place, `own` a home's own effect, and `local` an area's monthly step.
    """
    random = np.random.default_rng(seed)
    n_homes, n_areas = n_sales * 2 // 3, areas_per_side**2
    x, y = random.uniform(0, 1000 * areas_per_side, (2, n_homes)).round(1)
    area = np.minimum(np.stack([x, y]) // 1000, areas_per_side - 1).T.astype(int) @ [areas_per_side, 1]
    size, age = random.lognormal(4.5, 0.35, n_homes).round(), random.integers(100, size=n_homes)
    kind = random.integers(len(KINDS), size=n_homes)
    worth = size_effect(size) + age_effect(age) + KIND_EFFECTS[kind] + random.normal(0, own, n_homes)
    worth += 2 * streets * np.sin(x / 130) * np.sin(y / 170)
    steps = random.normal(0.004, 0.007, n_months) + random.normal(0, local, (n_areas, n_months))
    log_index = 9.3 + random.normal(0, 0.2, (n_areas, 1)) + np.cumsum(steps, axis=1)
    home, month = random.integers(n_homes, size=n_sales), random.integers(n_months, size=n_sales)
    log_value = worth[home] + log_index[area[home], month]
    sales = {
        "sale_id": np.arange(n_sales) + 1,
        "property_id": np.char.add("h", home.astype(str)),
        "sale_date": (FIRST_MONTH + month).astype("datetime64[D]") + random.integers(28, size=n_sales),
        "price": np.exp(log_value + noise * random.standard_t(nu, n_sales).clip(-30, 30)).round(),
        "area": np.char.add("area ", area[home].astype(str)),
        "kind": KINDS[kind[home]],
        "size": size[home],
        "age": age[home],
        "x": x[home],
        "y": y[home],
    }
    return Town(sales, log_index, log_value)
