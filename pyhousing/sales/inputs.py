"""The staging models that read the sales: their files, rows and dates."""

from dataclasses import asdict
from pathlib import Path

import pyarrow as pa

from pyhousing.core.names import columns_behind, find_name, tidy_header, tidy_name
from pyhousing.core.sqltext import Connection, quote
from pyhousing.core.tables import Relation, one_row, table_name
from pyhousing.errors import ConfigError, suggest
from pyhousing.reading.columns import data_columns, read_dates
from pyhousing.reading.dates import joined_date_sql
from pyhousing.reading.files import Source
from pyhousing.reading.loading import load_rows, numbered, parquet_rows, unnumbered_rows
from pyhousing.reading.tables import inspect_relation, inspect_table, open_table
from pyhousing.sales.computed import with_computed
from pyhousing.sales.config import Sales

_NO_SALES = "(select null::date as sale_date, null::double as price where false)"


def input_files(connection: Connection, sales: Sales, base_dir: Path, relation: str | None) -> Relation:
    """`relation` is `sales.relation` as dbt resolved it."""
    required = [*sales.columns.sale_date, sales.columns.price]
    if sales.is_given:
        sources = inspect_table(connection, sales, base_dir, relation, required, "sales", with_rows=False)
    else:
        sources = [inspect_relation(connection, "no sales", _NO_SALES)]
    return connection.from_arrow(pa.Table.from_pylist([asdict(source) for source in sources]))


def input_rows(connection: Connection, sales: Sales, base_dir: Path, files: Relation) -> Relation:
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
        return connection.sql(unnumbered_rows(connection, sources, day, price, "sales", _dates(sales)))
    rows = with_computed(connection, load_rows(connection, sources, day, price, "sales"), sources, sales)
    if len(columns.sale_date) > 1:
        names = list(data_columns(connection, f"({rows})"))
        parts = [input_column(name, names, "sales.columns.sale_date") for name in columns.sale_date]
        rows = f"select *, {joined_date_sql(parts)} as {quote(tidy_name(columns.date_column))} from ({rows})"
    return connection.sql(rows)


def input_dates(connection: Connection, sales: Sales, rows: Relation) -> Relation:
    data = data_rows(numbered_rows(connection, rows))
    parsed = [
        {"column_name": column, "source_file": file, "date_text": text, "date_value": day}
        for column in date_columns(sales, list(data_columns(connection, data)))
        for file, days in read_dates(connection, data, column, sales.date_format, "sales").items()
        for text, day in days.items()
    ]
    texts = [(name, pa.string()) for name in ("column_name", "source_file", "date_text")]
    return connection.from_arrow(
        pa.Table.from_pylist(parsed, pa.schema([*texts, ("date_value", pa.date32())]))
    )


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


def data_rows(rows: str) -> str:
    return f"(from ({rows}) where _skip is null)"


def input_column(name: str, columns: list[str], setting: str) -> str:
    if found := find_name(name, columns):
        return found
    raise ConfigError(f"{setting}: the input has no column '{name}'. {suggest(name, columns)}")


def date_columns(sales: Sales, columns: list[str]) -> list[str]:
    """Return the input's date columns, the date of sale first."""
    return list(dict.fromkeys(input_column(name, columns, "sales.types") for name in _dates(sales)))


def _dates(sales: Sales) -> list[str]:
    return [sales.columns.date_column, *(name for name, kind in sales.types.items() if kind == "date")]
