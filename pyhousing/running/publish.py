"""Copying the marts out of the build database, and swapping them in whole."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyhousing.core.resources import QUERIES, REPORT, WAREHOUSE
from pyhousing.core.sqltext import literal, quote
from pyhousing.errors import HousingError
from pyhousing.running.build import Build
from pyhousing.running.plain_types import plain_columns
from pyhousing.running.report.page import report_page
from pyhousing.running.selection import Selection
from pyhousing.running.superset import write_bundle

# Where the estimates are kept for the next run to reuse. They are safe to delete.
STORED_FITS = Path(".pyhousing", "fits")


def stage(built: Build, folder: Path, output: Path, selection: Selection | None) -> None:
    """Write the files to publish into `folder`."""
    connection = built.connection
    for each in ("parquet", STORED_FITS):
        (folder / each).mkdir(parents=True)
    for model in built.estimates:
        file = folder / STORED_FITS / f"{model}.parquet"
        connection.execute(f"copy main_pyhousing.{model} to {literal(file)} (row_group_size 2048)")
    # DuckDB 1.x clients, and so many BI drivers, refuse the newer format.
    connection.execute(
        f"attach {literal(folder / WAREHOUSE)} as housing (storage_version 'v1.0.0'); use housing"
    )
    if selection:
        selection.check(connection)
    connection.execute("reset disabled_compression_methods; begin")
    for mart, descriptions in built.marts.items():
        rows = selection.merged(connection, mart) if selection else f"from build.{mart}"
        connection.execute(f"create table {mart} as {plain_columns(connection, f'({rows})')}")
        places = {name: f"column {mart}.{quote(name)}" if name else f"table {mart}" for name in descriptions}
        connection.execute(
            ";".join(f"comment on {places[name]} is {literal(text)}" for name, text in descriptions.items())
        )
    connection.execute((QUERIES / "macros" / "lookups.sql").read_text(encoding="utf-8"))
    connection.execute("commit")
    built.discard()
    for mart in built.marts:
        connection.execute(f"copy {mart} to {literal(folder / 'parquet' / f'{mart}.parquet')}")
    (folder / REPORT).write_text(report_page(connection), encoding="utf-8")
    write_bundle(connection, output / WAREHOUSE, folder / "superset_dashboard.zip")
    connection.execute("checkpoint housing; use memory; detach housing")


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
