"""The synthetic city: its homes, its true price trends and its sales."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyhousing.demo import schools
from pyhousing.demo.schools import Schools
from pyhousing.numerics.arrays import Floats, Ints

FIRST_MONTH = np.datetime64("2015-01")
N_QUARTERS = 40
PROPERTY_TYPES = ("flat", "maisonette")
FLOOR_LEVELS = ("ground", "low", "middle", "high", "top")
WIDTH_METRES = 12_000.0

SIZE_ELASTICITY = 0.8
BEDROOM_PREMIUM = 0.02
FLOOR_PREMIUMS = np.array([0.0, 0.015, 0.03, 0.05, 0.02])
TOP_FLOOR_LIFT_PREMIUM = 0.06
# What a balcony adds in each submarket.
BALCONY_PREMIUMS = np.array([0.0, 0.1, 0.2])

_SALES_PER_HOME = 1.6
_HOMES_PER_BUILDING = 20
_CHUNK = 500_000


@dataclass(frozen=True)
class Buildings:
    x: Floats
    y: Floats
    area: Ints
    has_lift: Ints
    log_premium: Floats


@dataclass(frozen=True)
class Homes:
    building: Ints
    property_type: Ints
    floor_level: Ints
    floor_area: Floats
    bedrooms: Ints
    log_value: Floats


class City:
    """A city with known prices. Areas are cells of a grid, and log prices follow a common, an area and a type trend."""

    def __init__(
        self, n_sales: int, seed: int, areas_per_side: int = 3, has_submarkets: bool = False
    ) -> None:
        self.n_sales, self.seed, self.areas_per_side = n_sales, seed, areas_per_side
        self.area_names = [f"area {number:03d}" for number in range(1, areas_per_side**2 + 1)]
        random = np.random.default_rng([seed, 0])
        self.log_index = self._trends(random)
        n_homes = round(n_sales / _SALES_PER_HOME)
        self.buildings = self._buildings(random, max(n_homes // _HOMES_PER_BUILDING, 2))
        self.homes = self._homes(random, n_homes)
        self.schools = Schools(random, WIDTH_METRES)
        self.submarkets = random.permutation(len(self.area_names)) % len(BALCONY_PREMIUMS)
        self._has_balcony = random.integers(2, size=n_homes) if has_submarkets else None

    @property
    def quarter_starts(self) -> NDArray[np.datetime64]:
        return (FIRST_MONTH + 3 * np.arange(N_QUARTERS + 1)).astype("datetime64[D]")

    def sales(self) -> Iterator[pa.Table]:
        """Yield the sales in chunks, so that any size fits in memory."""
        for start in range(0, self.n_sales, _CHUNK):
            random = np.random.default_rng([self.seed, 1, start])
            yield self._sales(random, start, min(_CHUNK, self.n_sales - start))

    def log_worth(self, home: Ints, day: NDArray[np.datetime64]) -> Floats:
        """Return the log of what these homes are truly worth on these days."""
        building = self.homes.building[home]
        area, quarter = (
            self.buildings.area[building],
            np.searchsorted(self.quarter_starts, day, side="right") - 1,
        )
        trend = self.log_index[area, self.homes.property_type[home], quarter]
        trend += self.schools.log_premium(self.buildings.x[building], self.buildings.y[building], day)
        if self._has_balcony is not None:
            trend += self._has_balcony[home] * BALCONY_PREMIUMS[self.submarkets[area]]
        return np.asarray(self.homes.log_value[home] + trend)

    def true_indices(self) -> pa.Table:
        """Return each segment's index, which also moves with the average school premium of its homes."""
        building, n_segments = self.homes.building, self.log_index[:, :, 0].size
        segment = self.buildings.area[building] * len(PROPERTY_TYPES) + self.homes.property_type
        sizes, premiums = np.maximum(np.bincount(segment, minlength=n_segments), 1), []
        for middle in self.quarter_starts[:-1] + 45:
            by_building = self.schools.log_premium(self.buildings.x, self.buildings.y, middle)
            premiums.append(np.bincount(segment, by_building[building], n_segments) / sizes)
        log_index = self.log_index.ravel() + (np.array(premiums) - premiums[0]).T.ravel()
        area, kind, quarter = np.indices(self.log_index.shape).reshape(3, -1)
        names = [f"{self.area_names[a]} / {PROPERTY_TYPES[k]}" for a, k in zip(area, kind, strict=True)]
        starts = self.quarter_starts[quarter]
        return pa.table({"segment": names, "period_start": starts, "index_value": 100 * np.exp(log_index)})

    def true_submarkets(self) -> pa.Table:
        return pa.table({"area": self.area_names, "balcony_premium": BALCONY_PREMIUMS[self.submarkets]})

    def true_coefficients(self) -> pa.Table:
        truth = {"ln(floor_area)": SIZE_ELASTICITY, "bedrooms": BEDROOM_PREMIUM}
        truth |= {
            f"floor_level[{name}]": float(FLOOR_PREMIUMS[i]) for i, name in enumerate(FLOOR_LEVELS) if i
        }
        truth["top_floor_with_lift"] = TOP_FLOOR_LIFT_PREMIUM
        truth["elementary_quality"] = schools.PREMIUM
        return pa.table({"term": list(truth), "value": list(truth.values())})

    def _trends(self, random: np.random.Generator) -> Floats:
        """Return the true log index by area, property type and quarter."""

        def walks(count: int, step: float) -> Floats:
            steps = random.normal(0, step, (count, N_QUARTERS))
            steps[:, 0] = 0
            return steps.cumsum(axis=1)

        slope = 0.012 + walks(1, 0.002)
        common = slope.cumsum(axis=1) - slope[0, 0] + walks(1, 0.008)
        return common + walks(len(self.area_names), 0.012)[:, None] + walks(len(PROPERTY_TYPES), 0.006)

    def _buildings(self, random: np.random.Generator, count: int) -> Buildings:
        x, y = random.uniform(0, WIDTH_METRES, (2, count)).round()
        per_side = self.areas_per_side
        column, row = np.minimum(np.array([x, y]) * per_side // WIDTH_METRES, per_side - 1).astype(np.int64)
        from_centre = np.hypot(x - WIDTH_METRES / 2, y - WIDTH_METRES / 2) / WIDTH_METRES
        premium = random.normal(0, 0.1, count) - 0.6 * from_centre
        return Buildings(x, y, row * per_side + column, random.binomial(1, 0.6, count), premium)

    def _homes(self, random: np.random.Generator, count: int) -> Homes:
        shares = random.gamma(2, size=len(self.buildings.x))
        building = random.choice(len(shares), count, p=shares / shares.sum())
        premium = self.buildings.log_premium[building]
        # Expensive buildings have smaller homes, which biases a regression that ignores buildings.
        floor_area = np.exp(random.normal(4.2 - 0.6 * premium, 0.25)).round(1)
        bedrooms = np.clip(floor_area / 32 + random.normal(0, 0.6, count), 1, 6).round().astype(np.int64)
        level = random.choice(len(FLOOR_LEVELS), count, p=[0.12, 0.25, 0.26, 0.25, 0.12])
        log_value = (
            9.2
            + premium
            + SIZE_ELASTICITY * np.log(floor_area)
            + BEDROOM_PREMIUM * bedrooms
            + FLOOR_PREMIUMS[level]
            + TOP_FLOOR_LIFT_PREMIUM * (level == len(FLOOR_LEVELS) - 1) * self.buildings.has_lift[building]
            + random.normal(0, 0.04, count)
        )
        return Homes(building, random.binomial(1, 0.3, count), level, floor_area, bedrooms, log_value)

    def _sales(self, random: np.random.Generator, start: int, count: int) -> pa.Table:
        homes, buildings, starts = self.homes, self.buildings, self.quarter_starts
        home = random.integers(len(homes.building), size=count)
        building, kind = homes.building[home], homes.property_type[home]
        day = starts[0] + random.integers((starts[-1] - starts[0]).astype(int), size=count)
        extras = {} if self._has_balcony is None else {"has_balcony": self._has_balcony[home]}
        price = np.exp(self.log_worth(home, day) + 0.04 * random.standard_t(4, count)).round(-2)
        # Registers hold transfers at no price, which cleaning has to find.
        price[random.random(count) < 0.002] = 0
        return pa.table(
            {
                "sale_id": start + 1 + np.arange(count),
                "property_id": home + 1,
                "sale_date": day,
                "price": price.astype(np.int64),
                "area": pa.array(self.area_names).take(buildings.area[building]),
                "property_type": pa.array(PROPERTY_TYPES).take(kind),
                "building": building + 1,
                "has_lift": buildings.has_lift[building],
                "floor_level": pa.array(FLOOR_LEVELS).take(homes.floor_level[home]),
                "floor_area": homes.floor_area[home],
                "bedrooms": homes.bedrooms[home],
                "x": buildings.x[building],
                "y": buildings.y[building],
                **extras,
            }
        )
