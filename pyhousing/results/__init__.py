"""Reading a published warehouse."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from pyhousing.core.resources import REPORT, WAREHOUSE
from pyhousing.core.sqltext import Connection, brief, literal
from pyhousing.errors import HousingError, suggest
from pyhousing.results.queries import as_query

if TYPE_CHECKING:
    import polars

    from pyhousing.results.values import Valuers
    from pyhousing.valuation.adapter.valuer import Values


class Results:
    """The tables of one run, from `pyhousing.run` or `pyhousing.load`.

    They stay that run's, even once another is published in its place.

    Args:
        output: A published folder or its housing.duckdb, or a connection to tables in memory.

    Attributes:
        warehouse: The path of the DuckDB file, or None after a run with `output=False`.
        report: The path of report.html, or None likewise.

    Example:
        >>> import pyhousing
        >>> config = {"simulations": {"small": {"buy_seller_share": 0.5, "rounds": 2}}}
        >>> with pyhousing.run(config, output=False) as results:
        ...     results.table("fits")["status"].to_list()
        ['ok']
    """

    def __init__(self, output: Path | Connection) -> None:
        self.warehouse: Path | None = None
        self.report: Path | None = None
        if isinstance(output, Connection):
            self._connection = output
            return
        self.warehouse = (output if output.is_file() else output / WAREHOUSE).absolute()
        self.report = self.warehouse.with_name(REPORT)
        if not self.warehouse.is_file():
            raise HousingError(
                f"There is no {self.warehouse}. Build it with `pyhousing run`, or point --output at it."
            )
        # Connecting by path would share this process's open database of that name, which may be an older file.
        self._connection = duckdb.connect()
        try:
            self._connection.execute(f"attach {literal(self.warehouse)} as housing (read_only)")
        except duckdb.Error as error:
            raise HousingError(f"Cannot open {self.warehouse}: {brief(error)}") from None

    @property
    def tables(self) -> list[str]:
        """The names of the tables."""
        with self._relation("show tables") as names:
            return [name for (name,) in names.fetchall()]

    def table(self, name: str) -> "polars.DataFrame":
        """Return the table called `name` as a polars frame."""
        if name not in self.tables:
            raise HousingError(f"There is no table '{name}'. {suggest(name, self.tables)}")
        return self.query(f'from "{name}"')

    def query(self, sql_or_name: str) -> "polars.DataFrame":
        """Run `sql_or_name`, which is SQL or a named query such as `latest_indices`, and return a polars frame."""
        import polars

        with self._relation(as_query(sql_or_name)) as rows:
            return polars.DataFrame(rows.to_arrow_table())

    def rows(self, sql_or_name: str) -> Generator[tuple[Any, ...], None, None]:
        """Yield the columns' names and then each row of `sql_or_name`, as tuples, without holding them all."""
        with self._relation(as_query(sql_or_name)) as rows:
            yield tuple(rows.columns)
            for batch in rows.to_arrow_reader(10_000):
                yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)

    def value(
        self, homes: Any, *, fit: str | None = None, as_of: date | str | None = None, explain: bool = False
    ) -> "polars.DataFrame":
        """Value homes with the published model. Nothing is refitted, and the answers are those that a run gives.

        A column that `homes` lacks is taken from the known home of that `property_id`, which makes a what-if. Faults
        in the list raise Python warnings, and each doubtful value has a flag.

        Args:
            homes: A polars, pandas or Arrow frame, a dict of one home's columns, or the path of a file. Columns are
                named as in the sales. A column `as_of` gives each home a date of its own.
            fit: The valuation's name. It is needed only if there are several.
            as_of: The day to value on, such as "2024-06-30". By default it is the run's.
            explain: Add the columns `parts` and `comparables`. They nest the rows of `value_parts`, and of
                `comparable_sales` with their `adjustments`.

        Returns:
            The columns of `property_values`, with a row for each row of `homes`, in the same order.

        Raises:
            InputError: The homes cannot be read, or lack a column.
            HousingError: There is no such valuation.

        Example:
            >>> import pyhousing, polars as pl
            >>> sizes = [50 + n * 37 % 100 for n in range(200)]
            >>> prices = [size * (1880 + n % 7 * 40) for n, size in enumerate(sizes)]  # About 2,000 a unit.
            >>> sales = pl.DataFrame({"sale_date": "2024-03-01", "size": sizes, "price": prices})
            >>> with pyhousing.run({"valuations": {"homes": {"features": ["size"]}}}, sales, output=False) as results:
            ...     round(results.value({"size": 100})["value"].item(), -4)
            200000.0
        """
        from pyhousing.results.values import as_frame

        return as_frame(self._values(homes, fit, as_of, explain))

    def _values(self, homes: Any, fit: str | None, as_of: date | str | None, explain: bool) -> "Values":
        try:
            with self._connection.cursor() as cursor:
                cursor.execute("set enable_progress_bar = false")
                return self._valuers.value(cursor, homes, fit, as_of, explain)
        except duckdb.Error as error:
            raise HousingError(brief(error)) from None

    @cached_property
    def _valuers(self) -> "Valuers":
        # It loads the estimators, which a query does without.
        from pyhousing.results.values import Valuers

        return Valuers()

    @contextmanager
    def _relation(self, sql: str) -> Iterator[duckdb.DuckDBPyRelation]:
        try:
            with self._connection.cursor() as cursor:
                rows = cursor.execute("use housing; set enable_progress_bar = false").sql(sql)
                if rows is None:
                    raise HousingError(
                        "That statement returns no rows. Give a query, such as: select * from fits"
                    )
                yield rows
        except duckdb.Error as error:
            raise HousingError(brief(error)) from None

    def close(self) -> None:
        """Let go of the file or the memory. A `with` block does so too."""
        self._connection.close()
        vars(self).pop("_valuers", None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<pyhousing.Results of {self.warehouse or 'a run in memory'}>"
