"""Housing-market analytics that live in the data warehouse."""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pyhousing.errors import ConfigError, FitError, HousingError, InputError
from pyhousing.results import Results

if TYPE_CHECKING:
    import polars

__version__ = "0.2.0"
__all__ = ["ConfigError", "FitError", "HousingError", "InputError", "Results", "load", "run", "value"]


def run(
    config: str | PathLike[str] | Mapping[str, Any] = "housing.yml",
    sales: Any = None,
    *,
    output: str | PathLike[str] | Literal[False] | None = None,
    keep_going: bool = False,
    memory_limit: str | None = None,
    threads: int | None = None,
    accept_release: bool = False,
    reopen: date | str | None = None,
    reopen_index: Sequence[str] = (),
    reason: str | None = None,
) -> Results:
    """Build every table for a config and publish it to `output`, as `pyhousing run` does.

    Args:
        config: The path of a housing.yml, or a dict with its keys.
        sales: A polars, pandas or Arrow frame that takes the place of `sales.path`.
        output: The folder to publish to. By default it is `output`, beside the config or, for a dict, in the
            current folder. With False the tables stay in memory, and there is no report.
        keep_going: Publish the fits that worked even if others failed.
        memory_limit: A size such as "4GB". SQL steps spill to disk to stay under it.
        threads: How many cores to use. By default, all.
        accept_release: Add a release to the index history although one of its checks failed.
        reopen: Revise the history's frozen periods from this date, such as "2021-03".
        reopen_index: Reopen only the indices of these names.
        reason: Why periods are reopened or a release is accepted. It is published.

    Returns:
        The run's tables. Warnings are in `fits` and `input_notes`, and nothing is printed.

    Raises:
        ConfigError: A setting is wrong.
        InputError: The sales cannot be read, or a release failed its checks.
        FitError: A fit failed, and `keep_going` is off.

    Example:
        >>> import polars as pl
        >>> sales = pl.DataFrame({
        ...     "property_id": ["a", "a", "b", "b"],
        ...     "sale_date": ["2020-05-01", "2021-05-01"] * 2,
        ...     "price": [200_000, 220_000, 300_000, 330_000],
        ... })
        >>> results = run({"indices": {"city": {"method": "bmn", "period": "year"}}}, sales, output=False)
        >>> results.table("price_indices")["index_value"].round(1).to_list()
        [100.0, 110.0]
    """
    # These load dbt's side of the package, which `pyhousing --help` and `load` do without.
    from pyhousing.running.limits import Limits
    from pyhousing.running.objects import run_objects

    release = {
        "accept_release": accept_release,
        "reopen": reopen,
        "reopen_index": reopen_index,
        "reason": reason,
    }
    return run_objects(config, sales, output, keep_going, Limits(memory_limit, threads), release)


def load(output: str | PathLike[str] = "output") -> Results:
    """Open the tables that a run published.

    Args:
        output: The published folder, or its housing.duckdb.

    Returns:
        The tables, read-only.

    Example:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     run({"simulations": {"small": {"buy_seller_share": 0.5, "rounds": 2}}}, output=folder).close()
        ...     with load(folder) as results:
        ...         results.query("select fit_name, method from fits").row(0)
        ('small', 'simulation')
    """
    return Results(Path(output))


def value(
    models: Any, homes: Any, *, fit: str | None = None, as_of: date | str | None = None, explain: bool = False
) -> "polars.DataFrame":
    """Value homes with the rows of `valuation_models`, as a dbt Python model has them. Elsewhere, use `Results.value`.

    Args:
        models: That table, as a DuckDB relation or a frame.
        homes: A relation or a frame, with every column that the valuation reads.
        fit: The valuation's name. It is needed only if there are several.
        as_of: The day to value on, unless `homes` has a column `as_of`. By default it is the run's.
        explain: Add the nested columns `parts` and `comparables`.

    Returns:
        The columns of `property_values`, with a row for each row of `homes`, in the same order.

    Example:
        >>> import polars as pl
        >>> sizes = [50 + n * 37 % 100 for n in range(200)]
        >>> sales = pl.DataFrame({"sale_date": "2024-03-01", "size": sizes, "price": [2000 * n for n in sizes]})
        >>> with run({"valuations": {"homes": {"features": ["size"]}}}, sales, output=False) as results:
        ...     models = results.table("valuation_models")
        >>> value(models, pl.DataFrame({"size": [60, 120]}))["value"].round_sig_figs(2).to_list()
        [120000.0, 240000.0]
    """
    from pyhousing.results.values import as_frame, value_with

    return as_frame(value_with(models, homes, fit, as_of, explain))
