"""Streaming a PostgreSQL table or query into DuckDB."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from pyhousing.core.names import tidy_header
from pyhousing.core.postgres import transaction
from pyhousing.core.sqltext import LARGEST_EXACT_DOUBLE, Connection, quote
from pyhousing.errors import InputError

# What the server should send for each of its types. Any other comes as text.
_SENT_AS = {
    **dict.fromkeys(("bool", "int2", "int4", "int8", "float4", "float8", "text", "varchar"), "{0}"),
    **dict.fromkeys(("numeric", "money"), "{0}::numeric::text"),
    # With a zone, the date of a sale is that of the server's own clock.
    **dict.fromkeys(("timestamp", "timestamptz"), "case when isfinite({0}) then {0}::timestamp end"),
    "date": "case when isfinite({0}) then {0} end",
}


def fetch(connection: Connection, url: str, rows: str, setting: str, with_rows: bool) -> str:
    """Copy `rows`, a table or a query in parentheses, in one read-only transaction. Return the copy's name."""
    table, view = quote(f"fetched_{setting}"), quote(f"typed_{setting}")
    with transaction(url, f"Cannot read `{setting}` from PostgreSQL", InputError) as cursor:
        cursor.executescript("set transaction read only")
        fields = list(cursor.adbc_execute_schema(f"select * from {rows} as source"))
        kinds = {
            f"c{i}": (each.metadata or {}).get(b"POSTGRESQL:type", b"").decode()
            for i, each in enumerate(fields)
        }
        values = ", ".join(
            f"{_SENT_AS.get(kind, '{0}::text').format(name)} as {name}" for name, kind in kinds.items()
        )
        cursor.execute(
            f"select {values} from {rows} as source ({', '.join(kinds)})" + " limit 0" * (not with_rows)
        )
        _store(connection, cursor.fetch_record_batch(), table)
    names = tidy_header([each.name for each in fields])
    typed = [
        f"{_number(connection, table, column) if kind in ('numeric', 'money') else column} as {quote(name)}"
        for (column, kind), name in zip(kinds.items(), names, strict=True)
    ]
    connection.execute(f"create or replace temp view {view} as select {', '.join(typed)} from {table}")
    return view


def _store(connection: Connection, reader: Any, table: str) -> None:
    failures: list[Exception] = []

    def batches() -> Iterator[pa.RecordBatch]:
        """An error inside DuckDB's scan would end dbt's transaction, and hide the server's own words."""
        try:
            yield from reader
        except (OSError, pa.ArrowException) as error:
            failures.append(error)

    connection.register("fetched_batches", pa.RecordBatchReader.from_batches(reader.schema, batches()))
    connection.execute(f"create or replace temp table {table} as from fetched_batches")
    connection.unregister("fetched_batches")
    if failures:
        raise ConnectionError(failures[0])


def _number(connection: Connection, table: str, column: str) -> str:
    """Long ids are stored as `numeric`, and a double would round them."""
    digits = f"regexp_replace({column}, '[.]0+$', '')"
    ((is_whole, has_point, largest, fits),) = connection.execute(f"""
        select bool_and(regexp_full_match({digits}, '-?[0-9]+')), bool_or(contains({column}, '.')),
            max(abs(try_cast({column} as double))), count(try_cast({digits} as hugeint)) = count({column})
        from {table}
    """).fetchall()
    if not is_whole or (has_point and largest < LARGEST_EXACT_DOUBLE):
        return f"try_cast({column} as double)"
    return f"{digits}::hugeint" if fits else digits
