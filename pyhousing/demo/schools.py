"""The synthetic city's elementary schools: square zones, yearly scores, one rezoning and a known premium."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyhousing.numerics.arrays import Floats, Ints

PREMIUM = 0.04
ZONES_PER_SIDE = 7
FIRST_SCORE_YEAR, N_SCORE_YEARS = 2014, 11
# From this day, every boundary that runs north to south lies this share of a zone further east.
REZONING, SHIFT = np.datetime64("2020-01-01"), 0.3


class Schools:
    def __init__(self, random: np.random.Generator, width: float) -> None:
        self._edges = np.linspace(0, width, ZONES_PER_SIDE + 1)
        self._moved_edges = self._edges + np.pad(np.full(ZONES_PER_SIDE - 1, SHIFT * self._edges[1]), 1)
        row, column = np.divmod(np.arange(ZONES_PER_SIDE**2), ZONES_PER_SIDE)
        self.names = [f"Zone {number + 1:02d}" for number in range(len(row))]
        # Central schools are better, and central homes cost more anyway, which biases OLS upwards.
        lasting = -0.5 * np.hypot(row - row.mean(), column - column.mean()) + random.normal(0, 0.8, len(row))
        scores = lasting + random.normal(0, 0.15, (N_SCORE_YEARS, len(row))).cumsum(axis=0)
        centred = scores - scores.mean(axis=1, keepdims=True)
        self._quality = centred / scores.std(axis=1, ddof=1, keepdims=True)
        days = [f"{FIRST_SCORE_YEAR + i}-09-01" for i in range(N_SCORE_YEARS)]
        self._published = np.array(days, "datetime64[D]")

    def log_premium(self, x: Floats, y: Floats, days: NDArray[np.datetime64]) -> Floats:
        def cell(edges: Floats, values: Floats) -> Ints:
            return np.searchsorted(edges[1:-1], values)

        column = np.where(days < REZONING, cell(self._edges, x), cell(self._moved_edges, x))
        year = np.searchsorted(self._published, days, side="right") - 1
        return np.asarray(PREMIUM * self._quality[year, cell(self._edges, y) * ZONES_PER_SIDE + column])

    def scores(self) -> pa.Table:
        year, zone = np.indices(self._quality.shape).reshape(2, -1)
        schools = [f"{self.names[each]} Elementary School" for each in zone]
        return pa.table(
            {"school": schools, "year": FIRST_SCORE_YEAR + year, "score": 50 + 8 * self._quality.ravel()}
        )

    def zones(self) -> dict[str, Any]:
        """Return both maps as GeoJSON, in the sales' own metres."""
        features = []
        maps = [
            (self._edges, {"valid_to": str(REZONING - 1)}),
            (self._moved_edges, {"valid_from": str(REZONING)}),
        ]
        for edges, dates in maps:
            for number, name in enumerate(self.names):
                row, column = divmod(number, ZONES_PER_SIDE)
                (west, east) = edges[column : column + 2].tolist()
                (south, north) = self._edges[row : row + 2].tolist()
                ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
                properties = {"zone": name, "valid_from": None, "valid_to": None} | dates
                geometry = {"type": "Polygon", "coordinates": [ring]}
                features.append({"type": "Feature", "properties": properties, "geometry": geometry})
        return {"type": "FeatureCollection", "features": features}
