"""Reading a published warehouse."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb

from pyhousing.core.resources import REPORT, WAREHOUSE
from pyhousing.core.sqltext import brief, literal
from pyhousing.errors import HousingError, suggest
from pyhousing.results.queries import as_query

if TYPE_CHECKING:
    import polars


class Results:
    """The tables of one run. They stay that run's, even once another is published in its place."""

    def __init__(self, output: Path) -> None:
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
        with self._relation("show tables") as names:
            return [name for (name,) in names.fetchall()]

    def table(self, name: str) -> "polars.DataFrame":
        if name not in self.tables:
            raise HousingError(f"There is no table '{name}'. {suggest(name, self.tables)}")
        return self.query(f'from "{name}"')

    def query(self, sql_or_name: str) -> "polars.DataFrame":
        """Run SQL, or a named query such as `latest_indices`."""
        import polars

        with self._relation(as_query(sql_or_name)) as rows:
            return polars.DataFrame(rows.to_arrow_table())

    def rows(self, sql_or_name: str) -> Generator[tuple[Any, ...], None, None]:
        """Yield the columns' names and then each row, without holding them all."""
        with self._relation(as_query(sql_or_name)) as rows:
            yield tuple(rows.columns)
            for batch in rows.to_arrow_reader(10_000):
                yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)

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
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<pyhousing.Results of {self.warehouse}>"
