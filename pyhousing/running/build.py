"""Calling dbt in this process, and turning its failures into messages."""

import os
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import Any

import duckdb
import yaml

from pyhousing.core.resources import DBT_PROJECT
from pyhousing.core.sqltext import Connection, brief, literal
from pyhousing.errors import ConfigError, FitError, HousingError, InputError
from pyhousing.running.kept import TABLE_KEYS, KeptSales
from pyhousing.running.manifest_cache import cached_manifest
from pyhousing.running.registry import unused_marts

# Called with the model that starts, how many are done, and how many there are.
OnProgress = Callable[[str, int, int], None]

_ERRORS = {kind.__name__: kind for kind in (HousingError, ConfigError, InputError, FitError)}
# dbt keeps its flags and adapters in globals.
_ONE_DBT_AT_A_TIME = Lock()
# DuckDB tries every method on every column. In a working table, these cost more time than their space is worth.
_SLOW_COMPRESSION = "alp,alprd,rle,zstd,roaring"


@dataclass(frozen=True)
class Build:
    # To the database `build`.
    connection: Connection
    # Each mart's description, under the empty name, and its columns'.
    marts: dict[str, dict[str, str]]
    estimates: list[str]
    # The key of each mart that depends on the sales alone.
    keys: dict[str, str]


@contextmanager
def build(
    variables: dict[str, Any],
    folder: Path,
    on_progress: OnProgress,
    settings: dict[str, Any] | None = None,
    kept: KeptSales | None = None,
    in_memory: bool = False,
) -> Iterator[Build]:
    """Build every table in a database of its own inside `folder`, starting from the `kept` sales if there are any."""
    # dbt keeps its database open after it returns. So it gets an empty one, with the real one attached for a while.
    shell = f":memory:{uuid.uuid4().hex}/build"
    profile = {"pyhousing": {"target": "build", "outputs": {"build": {"type": "duckdb", "path": shell}}}}
    (folder / "profiles.yml").write_text(yaml.safe_dump(profile), encoding="utf-8")
    # dbt renders a var that is a plain string.
    texts = {
        key: value.replace("{", "{{ '{' }}") for key, value in variables.items() if isinstance(value, str)
    }
    variables = variables | texts | {"pyhousing_private": True, "pyhousing_table_keys": kept and TABLE_KEYS}
    own = {"temp_directory": folder / "spill", "disabled_compression_methods": _SLOW_COMPRESSION}
    with duckdb.connect(shell) as connection, ExitStack() as detaching:
        detaching.callback(_detach_all, connection)
        for name, value in (own | (settings or {})).items():
            connection.execute(f"set {name} = {literal(value)}")
        file = folder / "build.duckdb"
        if kept:
            kept.restore(file)
        place = ":memory:" if in_memory else file
        connection.execute(f"attach {literal(place)} as build; use build; set enable_progress_bar = false")
        connection.execute(f"create table if not exists {TABLE_KEYS} (name varchar, key varchar)")
        try:
            with (
                _ONE_DBT_AT_A_TIME,
                _without_dbt_variables(),
                _without_bytecode() if in_memory else nullcontext(),
            ):
                models = _run_dbt(connection, variables, folder, on_progress)
            yield _built(connection, models)
        except (ConfigError, InputError, FitError):
            # After a mistake in one fit, the next run should not have to read the sales again.
            if kept:
                kept.store(connection, file)
            raise
        if kept:
            kept.store(connection, file)


def _built(connection: Connection, models: list[Any]) -> Build:
    marts = {
        node.name: {"": node.description}
        | {name: column.description for name, column in node.columns.items()}
        for node in models
        if node.fqn[1] == "marts"
    }
    keys = {name: key for name, key in connection.sql(f"from {TABLE_KEYS}").fetchall() if name in marts}
    return Build(connection, marts, [node.name for node in models if node.fqn[1] == "estimates"], keys)


def _run_dbt(
    connection: Connection, variables: dict[str, Any], folder: Path, on_progress: OnProgress
) -> list[Any]:
    """Return the project's models."""
    from dbt.cli.main import dbtRunner

    def on_event(event: Any) -> None:
        if event.info.name == "LogStartLine":
            on_progress(event.data.node_info.node_name, event.data.index - 1, event.data.total)

    options = [
        *("--no-partial-parse", "--no-write-json", "--no-send-anonymous-usage-stats"),
        *("--log-level", "none", "--log-level-file", "none", "--log-path", str(folder), "--target", "build"),
        *("--project-dir", str(DBT_PROJECT), "--profiles-dir", str(folder), "--target-path", str(folder)),
        *("--vars", yaml.safe_dump(variables, sort_keys=False)),
    ]
    manifest = cached_manifest(variables, lambda: _result(dbtRunner().invoke(["parse", *options])))
    models = [node for node in manifest.nodes.values() if node.resource_type == "model"]
    unused = unused_marts(variables)
    empty = [node for node in models if node.fqn[1] == "marts" and node.fqn[2] in unused]
    for node in empty:
        values = ", ".join(f"null::{column.data_type} as {name}" for name, column in node.columns.items())
        connection.execute(f"""
            drop table if exists {node.name}; delete from {TABLE_KEYS} where name = '{node.name}';
            create view {node.name} as select {values} where false
        """)
    options += [word for subject in unused for word in ("--exclude", f"marts.{subject}")]
    for result in _result(dbtRunner(manifest, [on_event]).invoke(["run", "--fail-fast", *options])):
        if result.status == "error":
            raise _explain(result.node.name, result.message)
    return models


def _detach_all(connection: Connection) -> None:
    # After a full disk, nothing more can be done with the database.
    with suppress(duckdb.Error):
        connection.execute("use memory; set checkpoint_on_detach = 'disabled'")
        for (name,) in connection.execute(
            "select database_name from duckdb_databases() where not internal"
        ).fetchall():
            if name != "memory":
                connection.execute(f"detach {name}")


@contextmanager
def _without_dbt_variables() -> Iterator[None]:
    """They are meant for the user's own project, and would select, defer or empty our models."""
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("DBT_")}
    try:
        yield
    finally:
        os.environ.update(hidden)


@contextmanager
def _without_bytecode() -> Iterator[None]:
    """Keep Python from leaving a compiled copy of each Python model in the temporary folder."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before


def _result(outcome: Any) -> Any:
    if isinstance(outcome.exception, KeyboardInterrupt):
        raise outcome.exception
    if outcome.exception:
        detail = str(outcome.exception)
        raise _full_disk("dbt", detail) or HousingError(f"dbt could not start: {detail}")
    return outcome.result


def _full_disk(writer: str, detail: str) -> HousingError | None:
    if not (full := re.search(r"No space left on device|File too large|Disk quota exceeded", detail)):
        return None
    return HousingError(f"{writer} could not write: {full[0]}. Free some space, or choose another --output.")


def _explain(model: str, message: str) -> HousingError:
    if ours := re.search(rf"(?s)pyhousing ({'|'.join(_ERRORS)}): (.*)", message):
        return _ERRORS[ours[1]](re.sub(r"\n +", "\n", ours[2]).strip())
    # The first line only says which model failed.
    detail = message.partition("\n")[2] or message
    if "Out of Memory" in detail:
        return HousingError(f"Building {model} ran out of memory. Raise --memory-limit, or lower --threads.")
    if full := _full_disk(f"Building {model}", detail):
        return full
    if "Traceback" in detail:
        return HousingError(f"Building {model} failed unexpectedly. Please report this:\n{detail}")
    if re.search("Conversion|Binder|Range", detail):
        return ConfigError(
            f"Building {model} failed: {brief(Exception(detail))} Check the SQL expressions in the config."
        )
    return HousingError(f"Building {model} failed: {brief(Exception(detail))}")
