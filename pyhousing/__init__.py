"""Housing-market analytics that live in the data warehouse.

>>> import pyhousing
>>> results = pyhousing.run("housing.yml")  # doctest: +SKIP
>>> results.table("price_indices")  # doctest: +SKIP
"""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from pyhousing.errors import ConfigError, FitError, HousingError, InputError
from pyhousing.results import Results

__version__ = "0.2.0"
__all__ = ["ConfigError", "FitError", "HousingError", "InputError", "Results", "load", "run"]


def run(
    config: str | PathLike[str] | Mapping[str, Any] = "housing.yml",
    sales: Any = None,
    *,
    output: str | PathLike[str] | None = None,
    keep_going: bool = False,
    memory_limit: str | None = None,
    threads: int | None = None,
    accept_release: bool = False,
    reopen: date | str | None = None,
    reopen_index: Sequence[str] = (),
    reason: str | None = None,
) -> Results:
    """Build and publish what a config asks for, as `pyhousing run` does.

    `config` is a path, or a dict with the keys of housing.yml. `sales` is a polars, pandas or Arrow frame that takes
    the place of `sales.path`. `output` defaults to `output` beside the config or, for a dict, in the current folder.
    The other arguments are the command's flags.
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
    """Open a published folder, or its housing.duckdb."""
    return Results(Path(output))
