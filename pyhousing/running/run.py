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
from pyhousing.running.kept import KeptSales
from pyhousing.running.keys import run_keys
from pyhousing.running.last_run import LastRun
from pyhousing.running.limits import Limits
from pyhousing.running.planning.fits import reused_fits
from pyhousing.running.postgres import check_target, loaded
from pyhousing.running.publish import (
    STORED_FITS,
    publish,
    published_files,
    stage,
    tables_in_memory,
    without_writers,
)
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
    # Whether nothing had changed, so that the published files were left as they were.
    is_unchanged: bool = False


def run(
    config: Path,
    output: Path,
    keep_going: bool = False,
    on_progress: OnProgress = lambda *_: None,
    sections: Collection[str] = (),
    limits: Limits | None = None,
    release: ReleaseOptions | None = None,
) -> Published:
    """Build every table for a config and publish it to `output`, as `pyhousing run` does.

    Args:
        config: The path of a housing.yml.
        output: The folder to publish to.
        keep_going: Publish the fits that worked even if others failed.
        on_progress: Called with each step's name, the number of steps done, and the number in all.
        sections: Take only these sections from the config, and the others as the last run had them.
        limits: The most memory and threads to use.
        release: How to treat the next release of an index history.

    Returns:
        The path of the published DuckDB file, and which fits failed or were reused.

    Example:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     config = Path(folder, "housing.yml")
        ...     _ = config.write_text("simulations: {small: {buy_seller_share: 0.5, rounds: 2}}")
        ...     run(config, Path(folder, "output")).warehouse.name
        'housing.duckdb'
    """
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
    """Run a config that is already dbt vars. `before` and `after` are called while no other run can use the output."""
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
        selection = Selection(variables, sections, output) if sections else None
        if selection:
            config = _checked(variables := selection.variables, output)
        variables = variables | _flags(keep_going, release or ReleaseOptions())
        keys, last = run_keys(config, variables), LastRun.read(output)
        if keys.run and keys.run == last.key:
            after()
            return Published(output / WAREHOUSE, last.failed_fits, tuple(last.fits), is_unchanged=True)
        variables |= _earlier_work(config, output, folder, bool(selection))
        kept = KeptSales(output, keys) if keys.sales else None
        with build(variables, folder, on_progress, settings, kept) as built:
            _check_sales(built.connection, selection)
            published = _outcome(built.connection, variables, output, _pending_number(folder))
            # A table is published anew if it has changed, or the way to publish it has.
            table_keys = {mart: f"{keys.sales} {key} {config.publish}" for mart, key in built.keys.items()}
            unchanged = [mart for mart, key in table_keys.items() if last.table_keys.get(mart) == key]
            fits = built.connection.sql("select fit_name from fits where status != 'failed'").fetchall()
            on_progress("publishing", len(built.marts), len(built.marts))
            stage(built, folder / "staged", output, config.publish, unchanged)
        # The history goes first: a run that dies after it is repeated with no second release.
        keep = partial(history.add_file, folder / _PENDING) if history and published.release else lambda: None
        with loaded(config.publish, folder / "staged" / WAREHOUSE) as commit:
            if folder != work:
                shutil.move(folder / "staged", work / "staged")
            publish(work / "staged", output, keep)
            commit()
        for mart in [] if config.publish.parquet else built.marts:
            (output / "parquet" / f"{mart}.parquet").unlink(missing_ok=True)
        if keys.still_hold():
            record = LastRun(keys.run, table_keys, [name for (name,) in fits], published.failed_fits)
            record.write(output, published_files(built.marts))
        after()
    return published


def run_in_memory(variables: dict[str, Any], folder: Path, keep_going: bool, limits: Limits) -> Connection:
    """Build every table, with scratch files in `folder`, and return a connection to them. Nothing is published."""
    config = _checked(variables, folder)
    if config.index_history or config.publish.database:
        raise ConfigError(
            "With output=False nothing is stored. Remove `index_history` and `publish.database`."
        )
    variables = variables | _flags(keep_going, ReleaseOptions())
    with (
        _explaining(folder),
        build(variables, folder, lambda *_: None, limits.settings(), in_memory=True) as built,
    ):
        _check_sales(built.connection, None)
        return tables_in_memory(built, config.publish)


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
    with (
        _explaining(output),
        _work_folder(output, on_progress) if output.is_dir() else temporary_folder() as work,
        _safe_for_duckdb(work) as folder,
    ):
        selection = Selection(variables, sections, output) if sections else None
        parsed = _checked(variables := selection.variables if selection else variables, output)
        variables |= _flags(keep_going, release) | _earlier_work(parsed, output, folder, bool(selection))
        with build(variables | {"pyhousing_accept_release": True}, folder, on_progress, settings) as built:
            _check_sales(built.connection, selection)
            yield built.connection, _pending_number(folder)


def _checked(variables: dict[str, Any], output: Path) -> Config:
    check_input(config := parse_config(variables, "config"), output)
    if config.publish.database:
        check_target(config.publish)
    return config


def _flags(keep_going: bool, release: ReleaseOptions) -> dict[str, Any]:
    """Return the command's flags as dbt vars."""
    flags = release.model_dump(mode="json") | {"keep_going": keep_going}
    return {f"pyhousing_{name}": value for name, value in flags.items()}


def _earlier_work(config: Config, output: Path, folder: Path, is_partial: bool) -> dict[str, Any]:
    """Return the dbt vars that concern the fits and releases of earlier runs."""
    return {
        "pyhousing_earlier_fits": [*map(parquet_scan, sorted((output / STORED_FITS).glob("*.parquet")))],
        "pyhousing_pending_release": str(folder / _PENDING),
        "pyhousing_warnings": check_history(config, output, is_partial),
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
    return Published(output / WAREHOUSE, dict(failed), tuple(reused_fits(connection, variables)), release)


def _check_sales(connection: Connection, selection: Selection | None) -> None:
    if selection:
        selection.check(connection)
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
    return temporary_folder() if re.search("[?#]", f"{folder}{folder.resolve()}") else nullcontext(folder)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="pyhousing") as folder:
        yield Path(folder)
