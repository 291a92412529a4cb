"""Laying rows out as the matrices of segments by periods that the checks compare."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhousing.indices.adapter.calendar import Calendar
from pyhousing.numerics.arrays import Bools, Floats
from pyhousing.numerics.periods import MONTHS

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Grid(Calendar):
    """The segments and periods of both releases."""

    segments: list[str]
    # Marks the segments that are no aggregates.
    is_finest: Bools

    def _places(self, rows: Columns) -> tuple[NDArray[Any], NDArray[Any]]:
        numbers = {name: number for number, name in enumerate(self.segments)}
        segment = np.array([numbers.get(name, -1) for name in rows["segment"]], int)
        months = rows["period_start"].astype("M8[M]").astype(int) + 1970 * 12
        period = months // MONTHS[self.period] - self.first
        return segment, np.where(period < self.size, period, -1)

    def matrices(self, rows: Columns, *names: str) -> list[Floats]:
        segment, period = self._places(rows)
        found = np.full((len(names), len(self.segments), self.size), np.nan)
        is_inside = (segment >= 0) & (period >= 0)
        found[:, segment[is_inside], period[is_inside]] = [rows[name][is_inside] for name in names]
        return list(found)

    def sums(self, rows: Columns, *values: Floats) -> list[Floats]:
        """Add values up by segment, and those of every segment into the whole market."""
        segment, period = self._places(rows)
        found = np.zeros((len(values), len(self.segments), self.size))
        for own, value in zip(found, values, strict=True):
            np.add.at(own[0], period[period >= 0], value[period >= 0])
            is_inside = (segment > 0) & (period >= 0)
            np.add.at(own, (segment[is_inside], period[is_inside]), value[is_inside])
        return list(found)

    def price_range(self, rows: Columns) -> Floats:
        """Return each segment's log range of prices. An aggregate has no rows, and gets the whole market's."""
        segment, _ = self._places(rows)
        ends = np.full((2, len(self.segments)), -np.inf)
        extremes = np.log(rows["highest_price"]), -np.log(rows["lowest_price"])
        for end, prices in zip(ends, extremes, strict=True):
            np.maximum.at(end, np.maximum(segment, 0), prices)
            end[0] = end.max()
        ranges = ends.sum(axis=0)
        return np.where(np.isfinite(ranges), ranges, ranges[0])
