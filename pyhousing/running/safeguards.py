"""What a run makes sure of before it builds: that it will destroy neither its input nor a published release."""

from contextlib import suppress
from pathlib import Path

import duckdb

from pyhousing.core.resources import WAREHOUSE
from pyhousing.core.sqltext import literal
from pyhousing.errors import ConfigError
from pyhousing.indices.history.folder import History
from pyhousing.indices.history.published import COMPARED_TABLES, Record
from pyhousing.reading.files import parquet_scan, resolve
from pyhousing.running.config.housing import Config
from pyhousing.running.postgres import START_ANEW, published_releases


def check_input(config: Config, output: Path) -> None:
    for setting, table in config.tables().items():
        if table.relation and not table.database:
            raise ConfigError(
                f"{setting}.relation needs `{setting}.database`, the DuckDB file or PostgreSQL database that holds it. "
                "ref() and source() work when your own dbt project installs the package."
            )
    for written in filter(
        None, [path for each in config.tables().values() for path in [*each.path, each.database]]
    ):
        path = resolve(config.folder, written).resolve()
        if path == (output / WAREHOUSE).resolve() or path.parent == (output / "parquet").resolve():
            raise ConfigError(f"The run would replace its own input, {path}. Choose another --output.")


def check_history(config: Config, output: Path, is_partial: bool = False) -> list[str]:
    """Stop unless the history holds every release that was published where this run publishes. Return warnings."""
    in_postgres = published_releases(config.publish) if config.publish.database else None
    if not (folder := config.history_folder):
        warning = "PostgreSQL holds releases, and this config has no `index_history`. Their tables stay as they were."
        return [warning] if in_postgres and in_postgres.last else []
    in_output = _published_in(output)
    places = [(record, str(output), "remove the output folder") for record in in_output]
    if in_postgres:
        places.insert(0, (in_postgres, f"PostgreSQL's schema {config.publish.schema}", START_ANEW))
    kept = Record.of_history(History(folder).releases())
    for record, place, anew in places:
        record.check_is_in(kept, place, folder, anew)
    if is_partial and (withdrawn := kept.withdrawn - in_output[0].withdrawn):
        raise ConfigError(
            f"Release {min(withdrawn)} has been withdrawn since the last run, whose results --select would keep. "
            "Run without --select."
        )
    warning = (
        "`index_history` lies inside the output folder, which is otherwise safe to delete. Releases cannot be "
        "computed again, so move it elsewhere."
    )
    return [warning] if folder.resolve().is_relative_to(output.resolve()) else []


def _published_in(output: Path) -> list[Record]:
    """The warehouse and the Parquet files are each evidence, as either may have been deleted."""
    with duckdb.connect() as connection:
        with suppress(duckdb.Error):
            connection.execute(f"attach {literal(output / WAREHOUSE)} as housing (read_only)")
        in_warehouse = {name: f"housing.{name}" for name in COMPARED_TABLES}
        in_files = {name: parquet_scan(output / "parquet" / f"{name}.parquet") for name in COMPARED_TABLES}
        return [Record.in_duckdb(connection, tables) for tables in (in_warehouse, in_files)]
