"""What planning needs to know of the cleaned sales, in as few scans as it can."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import duckdb
import numpy as np

from pyhousing.core.sqltext import Connection, brief
from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Days:
    """A fit's sales, summed up for each day that has some."""

    # Days since 1970, sorted.
    days: Ints
    n_sales: Ints
    n_flagged: Ints
    # How far the flagged sales may pull the sum of log prices.
    pull: Floats
    checksum: int

    def periods(self, months: int) -> Ints:
        """Return the number of each day's period, counted from year 0."""
        return (self.days.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12) // months


@dataclass(frozen=True)
class CleanedSales:
    connection: Connection
    # Queries for the sales, and for the `_position` and `_pull` of those that are flagged.
    table: str
    flagged: str
    registration_days: int = 0
    _answers: dict[str, list[Any]] = field(default_factory=dict)

    def rows(self, query: str) -> list[Any]:
        """Run a query once, however many fits ask."""
        if query not in self._answers:
            self._answers[query] = checked_rows(self.connection, query)
        return self._answers[query]

    def by_day(self, where: str, values: Sequence[str]) -> Days:
        """Sum up the sales that meet a condition, with a checksum of some expressions' values."""
        content = f"hash({', '.join(dict.fromkeys(['_position', *values]))})"
        found = self.rows(f"""
            select sale_date - date '1970-01-01', count(*), count(_pull), coalesce(sum(_pull), 0), sum(hash(content))
            from (select _position, sale_date, {content} as content from {self.table} where {where})
            left join {self.flagged} using (_position)
            group by sale_date order by sale_date
        """)
        days, n_sales, n_flagged = (np.array([row[i] for row in found], np.int64) for i in range(3))
        return Days(
            days, n_sales, n_flagged, np.array([row[3] for row in found]), sum(row[4] for row in found)
        )

    def n_distinct(self, where: str, values: Sequence[str]) -> list[int]:
        """Count each expression's distinct values among the sales that meet a condition."""
        counts = ", ".join(f"count(distinct {sql})" for sql in values)
        return list(self.rows(f"select {counts} from {self.table} where {where}")[0]) if values else []


def checked_rows(connection: Connection, query: str) -> list[Any]:
    """Run a query of the user's expressions. If one cannot be computed, the fit fails and the build goes on."""
    try:
        with connection.cursor() as trial:
            return trial.execute(query).fetchall()
    except (duckdb.ConversionException, duckdb.OutOfRangeException, duckdb.InvalidInputException) as error:
        raise FitError(f"{brief(error)} Check its SQL expressions.") from None
