"""The staging models that read the sales: their files and rows."""

from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path

import pyarrow as pa

from pyhousing.core.names import columns_behind, find_name, tidy_header, tidy_name
from pyhousing.core.sqltext import Connection, quote
from pyhousing.core.tables import Relation, one_row, table_name
from pyhousing.errors import ConfigError, suggest
from pyhousing.reading.columns import data_columns
from pyhousing.reading.dates import joined_date_sql
from pyhousing.reading.files import Source
from pyhousing.reading.loading import load_rows, numbered, parquet_rows, unnumbered_rows
from pyhousing.reading.tables import inspect_relation, inspect_table, open_table
from pyhousing.sales.computed import with_computed
from pyhousing.sales.config import Sales

_NO_SALES = "(select null::date as sale_date, null::double as price where false)"


def input_files(connection: Connection, sales: Sales, base_dir: Path, relation: str | None) -> Relation:
    """Return a row for each file or relation of sales. `relation` is `sales.relation` as dbt resolved it."""
    required = [*sales.columns.sale_date, sales.columns.price]
    if sales.is_given:
        sources = inspect_table(connection, sales, base_dir, relation, required, "sales", with_rows=False)
    else:
        sources = [inspect_relation(connection, "no sales", _NO_SALES)]
    return connection.from_arrow(pa.Table.from_pylist([asdict(source) for source in sources]))


def input_rows(connection: Connection, sales: Sales, base_dir: Path, files: Relation) -> Relation:
    """Return the rows below the headers or, for Parquet, one row with their query."""
    open_table(connection, sales, base_dir, "sales")
    columns, sources = sales.columns, read_sources(files)
    day, price = (
        columns_behind(written, tidy_header(sources[0].header))[0]
        for written in (columns.sale_date[0], columns.price)
    )
    if not computed_columns(sales, sources) and len(columns.sale_date) == 1:
        # Parquet is as quick to read again as a copy of it.
        if query := parquet_rows(connection, sources):
            return one_row(connection, _query=query)
        return connection.sql(unnumbered_rows(connection, sources, day, price, "sales", date_names(sales)))
    rows = with_computed(connection, load_rows(connection, sources, day, price, "sales"), sources, sales)
    if len(columns.sale_date) > 1:
        names = list(data_columns(connection, f"({rows})"))
        parts = [input_column(name, names, "sales.columns.sale_date") for name in columns.sale_date]
        rows = f"select *, {joined_date_sql(parts)} as {quote(tidy_name(columns.date_column))} from ({rows})"
    return connection.sql(rows)


def read_sources(files: Relation) -> list[Source]:
    return [Source(**row) for row in files.to_arrow_table().to_pylist()]


def computed_columns(sales: Sales, sources: list[Source]) -> set[str]:
    """Return the input's columns that are expressions in the config."""
    header, columns = tidy_header(sources[0].header), sales.columns
    return {
        tidy_name(written)
        for written in [*columns.sale_date, columns.price]
        if not find_name(written, header)
    }


def numbered_rows(connection: Connection, rows: Relation) -> str:
    """Return a query for every row of the input, from the table `input_rows`."""
    return (
        str(rows.fetchall()[0][0]) if rows.columns == ["_query"] else numbered(connection, table_name(rows))
    )


def input_column(name: str, columns: Collection[str], setting: str) -> str:
    if found := find_name(name, columns):
        return found
    raise ConfigError(f"{setting}: the input has no column '{name}'. {suggest(name, columns)}")


def date_names(sales: Sales) -> list[str]:
    """Return the names of the input's date columns, the date of sale first."""
    return [sales.columns.date_column, *(name for name, kind in sales.types.items() if kind == "date")]
