"""Copying the marts out of the build database, and swapping them in whole."""

import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from pyhousing.core.resources import QUERIES, REPORT, WAREHOUSE
from pyhousing.core.sqltext import Connection, literal, quote
from pyhousing.errors import HousingError
from pyhousing.running.build import Build
from pyhousing.running.config.publish import Publish
from pyhousing.running.plain_types import plain_columns
from pyhousing.running.report.page import report_page
from pyhousing.running.superset.address import Address
from pyhousing.running.superset.bundle import write_bundle

# Where the estimates are kept for the next run to reuse. They are safe to delete.
STORED_FITS = Path(".pyhousing", "fits")
# Large dictionaries and Bloom filters double the time of writing, to save a seventh of the size.
_PARQUET = "(dictionary_size_limit 4096, write_bloom_filter false)"
_BUNDLE = "superset_dashboard.zip"


def stage(built: Build, folder: Path, output: Path, settings: Publish, unchanged: Collection[str]) -> None:
    """Write the files to publish into `folder`. The `unchanged` tables are taken from those now in `output`."""
    connection, changed = built.connection, [mart for mart in built.marts if mart not in unchanged]
    for each in ("parquet", STORED_FITS):
        (folder / each).mkdir(parents=True)
    for model in built.estimates:
        file = folder / STORED_FITS / f"{model}.parquet"
        connection.execute(f"copy main_pyhousing.{model} to {literal(file)} (row_group_size 2048)")
    if unchanged:
        shutil.copyfile(output / WAREHOUSE, folder / WAREHOUSE)
    # DuckDB 1.x clients, and so many BI drivers, refuse the newer format.
    connection.execute(
        f"attach {literal(folder / WAREHOUSE)} as housing (storage_version 'v1.0.0'); use housing"
    )
    connection.execute("reset disabled_compression_methods; begin")
    for mart in changed:
        _copy_mart(built, mart, is_omitted=mart in settings.omit)
    if not unchanged:
        connection.execute(_macros())
    connection.execute("commit")
    for mart in changed if settings.parquet else []:
        connection.execute(f"copy {mart} to {literal(folder / 'parquet' / f'{mart}.parquet')} {_PARQUET}")
    # For this connection alone, these hide the empty tables of their names.
    for mart in settings.omit:
        connection.execute(f"create or replace temp view {mart} as {_rows(built, mart)}")
    (folder / REPORT).write_text(report_page(connection), encoding="utf-8")
    write_bundle(connection, Address.of(output / WAREHOUSE, settings), folder / _BUNDLE)
    connection.execute("checkpoint housing; use memory; detach housing")


def tables_in_memory(built: Build, settings: Publish) -> Connection:
    """Return a connection to a copy of the marts, in a database `housing` that has no file."""
    copy = duckdb.connect(config={"temp_directory": ""})
    copy.execute("attach ':memory:' as housing; use housing; set enable_progress_bar = false")
    for mart in built.marts:
        rows = built.connection.sql(_rows(built, mart) + " limit 0" * (mart in settings.omit))
        copy.from_arrow(rows.to_arrow_table()).create(mart)
    return copy.execute(_macros())


def published_files(marts: Collection[str]) -> list[str]:
    return [WAREHOUSE, f"{WAREHOUSE}.wal", REPORT, _BUNDLE, *(f"parquet/{mart}.parquet" for mart in marts)]


def _copy_mart(built: Build, mart: str, is_omitted: bool) -> None:
    texts = built.marts[mart]
    statements = [
        f"create or replace table {mart} as {_rows(built, mart)}" + " limit 0" * is_omitted,
        f"comment on table {mart} is {literal(texts[''] + ' `publish.omit` left its rows out.' * is_omitted)}",
        *(
            f"comment on column {mart}.{quote(name)} is {literal(text)}"
            for name, text in texts.items()
            if name
        ),
    ]
    built.connection.execute(";".join(statements))


def _rows(built: Build, mart: str) -> str:
    # Only the sales have columns of the user's own.
    return plain_columns(built.connection, "build.sales") if mart == "sales" else f"from build.{mart}"


def _macros() -> str:
    return (QUERIES / "macros" / "lookups.sql").read_text(encoding="utf-8")


def publish(folder: Path, output: Path, first: Callable[[], None] = lambda: None) -> None:
    """Move the staged files into place. A reader that has the old file open keeps reading it.

    `first` is called once nothing else stands in the way.
    """
    files = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    for file in files:
        with (folder / file).open("rb+") as written:
            os.fsync(written.fileno())
        (output / file).parent.mkdir(parents=True, exist_ok=True)
    with without_writers(output / WAREHOUSE):
        first()
        # A log left by someone who wrote to the old file would be replayed into the new one.
        for ending in ("wal", "wal.checkpoint", "wal.recovery"):
            if (log := output / f"{WAREHOUSE}.{ending}").exists():
                log.replace(output / f"{WAREHOUSE}.{ending}.old")
        # The warehouse goes first: where a reader can block its swap (Windows), nothing has changed yet.
        for file in sorted(files, key=lambda file: file.name != WAREHOUSE):
            (folder / file).replace(output / file)


@contextmanager
def without_writers(warehouse: Path) -> Iterator[None]:
    """Take the lock that DuckDB's readers take. A writer finds its log by name, so it would write the new file's."""
    if sys.platform == "win32" or not warehouse.is_file():
        yield
        return
    import fcntl

    with warehouse.open("rb") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise HousingError(
                f"Another program has {warehouse} open for writing, and its changes would land in the new file. "
                "Close it, or open it read-only (`duckdb -readonly`). Nothing was published."
            ) from None
        except OSError:
            # This disk has no locks, so DuckDB cannot have opened the file for writing either.
            pass
        yield
