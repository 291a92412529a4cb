"""The tables that a release is checked on."""

from dataclasses import dataclass

from pyhousing.core.sqltext import Connection, scalar
from pyhousing.core.tables import Relation, as_sql
from pyhousing.indices.history.files import MonthlySales


@dataclass(frozen=True)
class Inputs:
    """Each table, as SQL. `delivered` has the sales before cleaning, by month."""

    last_releases: str
    estimates: str
    sales: str
    sale_changes: str
    delivered: str

    @classmethod
    def of(cls, *relations: Relation) -> "Inputs":
        return cls(*map(as_sql, relations))

    def digest(self, connection: Connection) -> str:
        """Return a checksum that tells whether checks were made on these very tables."""
        releases = f"(select distinct fit_name, release from {self.last_releases})"
        tables = [self.estimates, self.sale_changes, releases]
        sums = [scalar(connection, f"select sum(hash(own)) from {each} as own") for each in tables]
        return " ".join(map(str, sums))

    def delivered_rows(self, connection: Connection) -> MonthlySales:
        return connection.execute(
            f"select first_sale, n_sold, log_price from {self.delivered} order by 1"
        ).fetchall()
