"""An input that may be files, a DuckDB relation, or a PostgreSQL table or query."""

import zlib
from collections.abc import Sequence
from pathlib import Path

import duckdb

from pyhousing.core.sqltext import Connection, brief, column_types, literal, without_ending
from pyhousing.errors import InputError
from pyhousing.reading.config import TableOptions
from pyhousing.reading.files import Source, inspect_files, require_columns, resolve
from pyhousing.reading.postgres import fetch


def inspect_table(
    connection: Connection,
    options: TableOptions,
    base_dir: Path,
    relation: str | None,
    names: Sequence[str],
    setting: str,
    with_rows: bool = True,
) -> list[Source]:
    """Describe an input that must have the columns `names`. `relation` is that of the options as dbt resolved it."""
    if options.path:
        return inspect_files(connection, options, base_dir, names, setting)
    location = open_table(connection, options, base_dir, setting, with_rows) or str(relation)
    source = inspect_relation(connection, options.relation or f"{setting}.query", location, setting)
    require_columns(source, names, setting)
    return [source]


def open_table(
    connection: Connection, options: TableOptions, base_dir: Path, setting: str, with_rows: bool = True
) -> str | None:
    """Make a table of another database readable on this connection, and return its name here."""
    if not options.database:
        return None
    if options.is_in_postgres:
        rows = options.relation or f"({without_ending(str(options.query))}\n)"
        return fetch(connection, options.database, rows, setting, with_rows)
    path = resolve(base_dir, options.database)
    name = f"pyhousing_source_{zlib.crc32(bytes(path.resolve())):x}"
    try:
        connection.execute(f"attach if not exists {literal(path)} as {name} (read_only)")
    except duckdb.Error as error:
        raise InputError(f"Cannot open `{setting}.database`: {brief(error)}") from None
    return f"{name}.{options.relation}"


def inspect_relation(connection: Connection, name: str, relation: str, setting: str = "sales") -> Source:
    try:
        header = list(column_types(connection, f"from {relation}"))
    except duckdb.Error as error:
        raise InputError(f"Cannot read {name}: {brief(error)} Correct `{setting}.relation`.") from None
    return Source(name, relation, "relation", header)
