"""A synthetic market whose mix of homes drifts, with columns that give its prices away and one that does not."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhousing.numerics.arrays import Floats

FIRST_DAY = np.datetime64("2010-01-01")
LEAKING_COLUMNS = ("rate", "duty", "asking", "loan", "band")


@dataclass(frozen=True)
class DriftingMarket:
    sales: dict[str, NDArray[Any]]
    # The true log index on each sale's day.
    log_index: Floats


def drifting_market(
    n_sales: int,
    seed: int,
    years: int = 5,
    growth: float = 0.06,
    cycle: float = 0.0,
    drift: tuple[float, float, float] = (-1, 0.5, 0),
    noise: float = 0.08,
    ageing: float = 0.003,
) -> DriftingMarket:
    """Draw a market whose prices rise by `growth` a year in logs, around which they swing by `cycle`.

    `drift` is how many standard deviations the homes sold move, from first to last, in the price of their zone, in
    size, and in a quality that only `appraisal` and resales show. That appraisal is of one date.
    """
    random = np.random.default_rng(seed)
    n_homes = 2 * n_sales
    zone, is_flat = random.integers(12, size=n_homes), random.random(n_homes) < 0.3
    traits = np.column_stack([np.sort(random.normal(size=12))[zone], random.normal(size=(n_homes, 2))])
    size = np.exp(4.6 - 0.3 * is_flat + 0.3 * traits[:, 1]).round()
    built = random.integers(1940, 2010, n_homes)
    worth = 8.6 + 0.3 * traits[:, 0] + 0.8 * np.log(size) - 0.1 * is_flat + 1.5 * noise * traits[:, 2]

    day = random.integers(365 * years, size=n_sales)
    home = np.empty(n_sales, np.int64)
    for month in np.unique(day // 30):
        odds = np.exp(traits @ drift * (30 * month / (365 * years) - 0.5))
        home[day // 30 == month] = random.choice(n_homes, np.sum(day // 30 == month), p=odds / odds.sum())
    log_index = growth * day / 365 + cycle * np.sin(2 * np.pi * day / (365 * years))
    log_price = worth[home] - ageing * (2010 + day / 365 - built[home]) + log_index
    price = np.exp(log_price + noise * random.standard_t(5, n_sales)).round(-2)
    appraisal = np.exp(worth - ageing * (2010 - built) + random.normal(0, 0.6 * noise, n_homes)).round(-2)
    sales = {
        "property_id": home,
        "sale_date": FIRST_DAY + day,
        "price": price,
        "zone": np.char.add("zone ", zone[home].astype(str)),
        "property_type": np.where(is_flat[home], "flat", "house"),
        "floor_area": size[home],
        "year_built": built[home],
        "appraisal": appraisal[home],
        "rate": (price / size[home]).round(),
        "duty": (0.01 * price + 0.03 * np.maximum(price - 200_000, 0)).round(),
        "asking": (price * random.lognormal(0.03, 0.025, n_sales)).round(-3),
        "loan": (price * random.uniform(0.7, 0.8, n_sales)).round(-3),
        "band": np.char.add("band ", np.minimum(price // 75_000, 8).astype(int).astype(str)),
    }
    return DriftingMarket(sales, log_index)
