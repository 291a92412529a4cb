"""Reading a spatial fit's rows and neighbours."""

from dataclasses import dataclass

import numpy as np

from pyhousing.core.sqltext import Connection, literal, scalar
from pyhousing.core.tables import read_arrays
from pyhousing.hedonic.adapter.coded import Columns, Levels
from pyhousing.numerics.arrays import Ints
from pyhousing.spatial.plan import SpatialPlan
from pyhousing.spatial.weights import Neighbours


@dataclass(frozen=True)
class SpatialTables:
    """The tables that SQL prepared for the spatial fits."""

    connection: Connection
    levels: Levels
    rows: str
    sets: str
    neighbors: str

    def n_missing(self, fit: SpatialPlan) -> int:
        return int(
            scalar(self.connection, f"select count(*) from {self._own(self.rows, fit)} and point is null")
        )

    def columns(self, fit: SpatialPlan) -> Columns:
        """Return the complete rows, in the order that their neighbours refer to."""
        names = ", ".join([*fit.columns(), "coalesce(previous_point, -1) as previous_point"])
        query = f"select {names} from {self._own(self.rows, fit)} and point is not null order by point"
        count = f"select count(point) from {self._own(self.rows, fit)}"
        return read_arrays(self.connection, query, scalar(self.connection, count))

    def neighbours(self, fit: SpatialPlan, n_points: int, k: int) -> Neighbours:
        number = scalar(self.connection, f"select set_number from {self._own(self.sets, fit)}")
        index: Ints = np.full((n_points, k), -1, np.int32)
        distance = np.full((n_points, k), np.inf)
        own = f"from {self.neighbors} where set_number = {number} and tier <= {k}"
        tied = read_arrays(self.connection, f"select point, neighbor {own} and rank > {k}")
        nearest = self.connection.sql(f"select point, rank, neighbor, distance {own} and rank <= {k}")
        for batch in nearest.to_arrow_reader(1 << 17):
            point, rank, neighbor, length = (column.to_numpy() for column in batch.columns)
            index[point, rank - 1], distance[point, rank - 1] = neighbor, length
        return Neighbours(index, distance, np.array([tied["point"], tied["neighbor"]]))

    @staticmethod
    def _own(table: str, fit: SpatialPlan) -> str:
        return f"{table} where fit_name = {literal(fit.name)}"
