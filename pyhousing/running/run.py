"""One run from config to published files."""

import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from pyhousing.config.housing import Config
from pyhousing.config.loading import load_vars, parse_config
from pyhousing.errors import ConfigError, FitError, HousingError
from pyhousing.history.folder import History
from pyhousing.planning.plan import read_plan
from pyhousing.planning.twins import TWIN_ENDING
from pyhousing.reading.files import parquet_scan, resolve
from pyhousing.running.build import OnProgress, build
from pyhousing.running.limits import Limits
from pyhousing.running.postgres import check_target, loaded
from pyhousing.running.publish import STORED_FITS, publish, stage, without_writers
from pyhousing.running.selection import Selection
from pyhousing.warehouse.locks import acquired
from pyhousing.warehouse.resources import WAREHOUSE
from pyhousing.warehouse.sqltext import Connection, brief, scalar

WORK = Path(".pyhousing", "work")
_WAITING = "waiting for another run on this history"


@dataclass(frozen=True)
class Published:
    warehouse: Path
    failed_fits: dict[str, str]
    # The fits whose settings and values had not changed since the last run.
    reused_fits: tuple[str, ...] = ()


def run(
    config: Path,
    output: Path,
    keep_going: bool = False,
    on_progress: OnProgress = lambda *_: None,
    sections: Collection[str] = (),
    limits: Limits | None = None,
) -> Published:
    """With `sections`, only those are rebuilt."""
    return run_vars(load_vars(config), output, keep_going, on_progress, sections, limits)


def run_vars(
    variables: dict[str, Any],
    output: Path,
    keep_going: bool = False,
    on_progress: OnProgress = lambda *_: None,
    sections: Collection[str] = (),
    limits: Limits | None = None,
    before: Callable[[], None] = lambda: None,
    after: Callable[[], None] = lambda: None,
) -> Published:
    """`before` and `after` are called while no other run can use the output."""
    settings, output = (limits or Limits()).settings(), output.absolute()
    _check_input(config := parse_config(variables, "config"), output)
    if config.publish:
        check_target(config.publish)
    history = History(config.history_folder) if config.history_folder else None
    try:
        with (
            _work_folder(output, on_progress) as work,
            _safe_for_duckdb(work) as folder,
            history.locked(partial(on_progress, _WAITING, 0, 0)) if history else nullcontext(),
        ):
            with without_writers(output / WAREHOUSE):
                before()
            selection = Selection(variables, sections, output / WAREHOUSE) if sections else None
            chosen = (selection.variables if selection else variables) | {
                "pyhousing_keep_going": keep_going,
                "pyhousing_earlier_fits": [
                    *map(parquet_scan, sorted((output / STORED_FITS).glob("*.parquet")))
                ],
                "pyhousing_published_releases": parquet_scan(output / "parquet" / "index_releases.parquet"),
                "pyhousing_pending_release": str(release := folder / "release.parquet"),
            }
            with build(chosen, folder, on_progress, settings) as built:
                _check_some_sales_are_kept(built.connection)
                published = _outcome(built.connection, chosen, output)
                on_progress("publishing", len(built.marts), len(built.marts))
                stage(built, folder / "staged", output, selection)
            # The history goes first: a run that dies after it is repeated with no second release.
            keep = partial(history.add_file, release) if history and release.exists() else lambda: None
            with loaded(config.publish, folder / "staged" / WAREHOUSE) as commit:
                if folder != work:
                    shutil.move(folder / "staged", work / "staged")
                publish(work / "staged", output, keep)
                commit()
            after()
    except FitError as error:
        raise FitError(
            f"{error}\nNothing was published. With --keep-going, the fits that worked are."
        ) from None
    except duckdb.OutOfMemoryException:
        raise HousingError("The run ran out of memory. Raise --memory-limit, or lower --threads.") from None
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise HousingError(
            f"Cannot write to {output}: {brief(error)}. Free it, or choose another --output."
        ) from None
    return published


def _outcome(connection: Connection, variables: dict[str, Any], output: Path) -> Published:
    failed = connection.execute("select fit_name, message from fits where status = 'failed'").fetchall()
    last_plan = "int_valuation_plan" if variables.get("valuations") else "int_fit_plan"
    families = read_plan(connection.sql(f"from main_pyhousing.{last_plan}")).fits().values()
    reused = [
        fit.name
        for fits in families
        for fit in fits
        if fit.reused_from and not fit.name.endswith(TWIN_ENDING)
    ]
    return Published(output / WAREHOUSE, dict(failed), tuple(reused))


def _check_some_sales_are_kept(connection: Connection) -> None:
    if scalar(connection, "select max(rows_left) > 0 and min(rows_left) = 0 from cleaning_funnel"):
        losses = connection.execute(
            "select rows_dropped, reason, rule from cleaning_funnel where rows_dropped > 0"
        )
        why = ", ".join(f"{count:,} {reason} ({rule})" for count, reason, rule in losses.fetchall())
        raise ConfigError(f"No sale is left after cleaning: {why}. Check those rules. Nothing was published.")


def _check_input(config: Config, output: Path) -> None:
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


@contextmanager
def _work_folder(output: Path, on_progress: OnProgress) -> Iterator[Path]:
    """Hold the output's lock, and give an empty folder on the same disk so that a move is atomic."""
    folder = output / WORK
    private = folder.parent
    private.mkdir(parents=True, exist_ok=True)
    lock = acquired(private / "lock", partial(on_progress, "waiting for another run into this folder", 0, 0))
    try:
        # A killed run leaves its folder behind.
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        lock.release()


@contextmanager
def _safe_for_duckdb(folder: Path) -> Iterator[Path]:
    """DuckDB and dbt take a path for a URL, and cut it at ? or #. Such a run builds in the temporary folder."""
    if not re.search("[?#]", f"{folder}{folder.resolve()}"):
        yield folder
        return
    with TemporaryDirectory(prefix="pyhousing") as elsewhere:
        yield Path(elsewhere)
