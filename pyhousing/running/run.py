"""One run from config to published files."""

import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb

from pyhousing.core.locks import acquired
from pyhousing.core.resources import WAREHOUSE
from pyhousing.core.sqltext import Connection, brief, scalar
from pyhousing.errors import ConfigError, FitError, HousingError
from pyhousing.indices.history.files import read_release
from pyhousing.indices.history.folder import WAITING, History
from pyhousing.indices.history.plan import ReleaseOptions
from pyhousing.reading.files import parquet_scan
from pyhousing.running.build import OnProgress, build
from pyhousing.running.config.housing import Config
from pyhousing.running.config.loading import load_vars, parse_config
from pyhousing.running.limits import Limits
from pyhousing.running.planning.plan import read_plan
from pyhousing.running.planning.twins import TWIN_ENDING
from pyhousing.running.postgres import check_target, loaded
from pyhousing.running.publish import STORED_FITS, publish, stage, without_writers
from pyhousing.running.safeguards import check_history, check_input
from pyhousing.running.selection import Selection

WORK = Path(".pyhousing", "work")
# In the work folder: the release that is added once all else has worked.
_PENDING = "release.parquet"


@dataclass(frozen=True)
class Published:
    warehouse: Path
    failed_fits: dict[str, str]
    # The fits whose settings and values had not changed since the last run.
    reused_fits: tuple[str, ...] = ()
    # The number of the release that the run added, if any.
    release: int | None = None


def run(
    config: Path,
    output: Path,
    keep_going: bool = False,
    on_progress: OnProgress = lambda *_: None,
    sections: Collection[str] = (),
    limits: Limits | None = None,
    release: ReleaseOptions | None = None,
) -> Published:
    """Build every table for a config, or only those of some `sections`, and publish them to `output`."""
    return run_vars(load_vars(config), output, keep_going, on_progress, sections, limits, release)


def run_vars(
    variables: dict[str, Any],
    output: Path,
    keep_going: bool = False,
    on_progress: OnProgress = lambda *_: None,
    sections: Collection[str] = (),
    limits: Limits | None = None,
    release: ReleaseOptions | None = None,
    before: Callable[[], None] = lambda: None,
    after: Callable[[], None] = lambda: None,
) -> Published:
    """`before` and `after` are called while no other run can use the output."""
    settings, output = (limits or Limits()).settings(), output.absolute()
    config = _checked(variables, output)
    history = History(config.history_folder) if config.history_folder else None
    with (
        _explaining(output),
        _work_folder(output, on_progress) as work,
        _safe_for_duckdb(work) as folder,
        history.locked(partial(on_progress, WAITING, 0, 0)) if history else nullcontext(),
    ):
        with without_writers(output / WAREHOUSE):
            before()
        selection = Selection(variables, sections, output / WAREHOUSE) if sections else None
        chosen = _dbt_vars(
            variables, config, selection, output, folder, keep_going, release or ReleaseOptions()
        )
        with build(chosen, folder, on_progress, settings) as built:
            _check_some_sales_are_kept(built.connection)
            published = _outcome(built.connection, chosen, output, _pending_number(folder))
            on_progress("publishing", len(built.marts), len(built.marts))
            stage(built, folder / "staged", output, selection)
        # The history goes first: a run that dies after it is repeated with no second release.
        keep = partial(history.add_file, folder / _PENDING) if history and published.release else lambda: None
        with loaded(config.publish, folder / "staged" / WAREHOUSE) as commit:
            if folder != work:
                shutil.move(folder / "staged", work / "staged")
            publish(work / "staged", output, keep)
            commit()
        after()
    return published


@contextmanager
def preview(
    config: Path,
    output: Path,
    keep_going: bool,
    on_progress: OnProgress,
    sections: Collection[str],
    limits: Limits,
    release: ReleaseOptions,
) -> Iterator[tuple[Connection, int | None]]:
    """Build as `run` does, whatever the checks say, and store and publish nothing.

    Yield a connection to the tables, and the number of the release that they would add, if any.
    """
    variables, settings, output = load_vars(config), limits.settings(), output.absolute()
    parsed = _checked(variables, output)
    with (
        _explaining(output),
        _work_folder(output, on_progress) if output.is_dir() else _temporary_folder() as work,
        _safe_for_duckdb(work) as folder,
    ):
        selection = Selection(variables, sections, output / WAREHOUSE) if sections else None
        chosen = _dbt_vars(variables, parsed, selection, output, folder, keep_going, release)
        with build(chosen | {"pyhousing_accept_release": True}, folder, on_progress, settings) as built:
            _check_some_sales_are_kept(built.connection)
            if selection:
                selection.check(built.connection)
            yield built.connection, _pending_number(folder)


def _checked(variables: dict[str, Any], output: Path) -> Config:
    check_input(config := parse_config(variables, "config"), output)
    if config.publish:
        check_target(config.publish)
    return config


def _dbt_vars(
    variables: dict[str, Any],
    config: Config,
    selection: Selection | None,
    output: Path,
    folder: Path,
    keep_going: bool,
    release: ReleaseOptions,
) -> dict[str, Any]:
    """Return the config's vars, or the selected ones, with those that come from this run."""
    own = release.model_dump(mode="json") | {
        "keep_going": keep_going,
        "earlier_fits": [*map(parquet_scan, sorted((output / STORED_FITS).glob("*.parquet")))],
        "pending_release": str(folder / _PENDING),
        "warnings": check_history(config, output, is_partial=bool(selection)),
    }
    return (selection.variables if selection else variables) | {
        f"pyhousing_{name}": value for name, value in own.items()
    }


def _pending_number(folder: Path) -> int | None:
    return read_release(folder / _PENDING).number if (folder / _PENDING).exists() else None


@contextmanager
def _explaining(output: Path) -> Iterator[None]:
    try:
        yield
    except FitError as error:
        raise FitError(
            f"{error}\nNothing was published. With --keep-going, the fits that worked are."
        ) from None
    except duckdb.OutOfMemoryException:
        raise HousingError("The run ran out of memory. Raise --memory-limit, or lower --threads.") from None
    except BrokenPipeError:
        raise
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise HousingError(
            f"Cannot write to {output}: {brief(error)}. Free it, or choose another --output."
        ) from None


def _outcome(
    connection: Connection, variables: dict[str, Any], output: Path, release: int | None
) -> Published:
    failed = connection.execute("select fit_name, message from fits where status = 'failed'").fetchall()
    last_plan = "int_valuation_plan" if variables.get("valuations") else "int_fit_plan"
    families = read_plan(connection.sql(f"from main_pyhousing.{last_plan}")).fits().values()
    reused = [
        fit.name
        for fits in families
        for fit in fits
        if fit.reused_from and not fit.name.endswith(TWIN_ENDING)
    ]
    return Published(output / WAREHOUSE, dict(failed), tuple(reused), release)


def _check_some_sales_are_kept(connection: Connection) -> None:
    if scalar(connection, "select max(rows_left) > 0 and min(rows_left) = 0 from cleaning_funnel"):
        losses = connection.execute(
            "select rows_dropped, reason, rule from cleaning_funnel where rows_dropped > 0"
        )
        why = ", ".join(f"{count:,} {reason} ({rule})" for count, reason, rule in losses.fetchall())
        raise ConfigError(f"No sale is left after cleaning: {why}. Check those rules. Nothing was published.")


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


def _safe_for_duckdb(folder: Path) -> AbstractContextManager[Path]:
    """DuckDB and dbt take a path for a URL, and cut it at ? or #. Such a run builds in the temporary folder."""
    return _temporary_folder() if re.search("[?#]", f"{folder}{folder.resolve()}") else nullcontext(folder)


@contextmanager
def _temporary_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="pyhousing") as folder:
        yield Path(folder)
