"""A run from Python: a dict for the config, and a frame for the sales."""

from collections.abc import Mapping
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from pyhousing.errors import ConfigError, InputError
from pyhousing.indices.history.plan import ReleaseOptions
from pyhousing.reading.config import PLACE_KEYS
from pyhousing.reading.frames import as_arrow, unreadable_frame
from pyhousing.results import Results
from pyhousing.running.config.loading import as_vars, parse_section, read_yaml
from pyhousing.running.limits import Limits
from pyhousing.running.run import WORK, run_in_memory, run_vars, temporary_folder


def run_objects(
    config: str | PathLike[str] | Mapping[str, Any],
    sales: Any,
    output: str | PathLike[str] | Literal[False] | None,
    keep_going: bool,
    limits: Limits,
    release: dict[str, Any],
) -> Results:
    if isinstance(config, Mapping):
        values, origin, folder = _plain(config), "config", Path.cwd()
    elif isinstance(config, str | PathLike):
        values, origin, folder = read_yaml(Path(config)), fspath(config), Path(config).absolute().parent
    else:
        raise ConfigError(
            f"The config must be a path or a dict, not {type(config).__name__}. Give a frame as `sales=`."
        )
    options = parse_section(ReleaseOptions, release, "run")
    if output is False:
        with temporary_folder() as scratch:
            variables = as_vars(
                values if sales is None else _with_path(values, scratch / "frame", folder), origin, folder
            )
            if sales is not None:
                _write(sales, scratch / "frame")
            return Results(run_in_memory(variables, scratch, keep_going, limits))
    published = Path(output or folder / "output").absolute()
    file, opened = published / WORK / "frame", []
    run_vars(
        as_vars(values if sales is None else _with_path(values, file, folder), origin, folder),
        published,
        keep_going,
        limits=limits,
        release=options,
        before=lambda: None if sales is None else _write(sales, file),
        after=lambda: opened.append(Results(published)),
    )
    return opened[0]


def _with_path(values: Any, file: Path, folder: Path) -> Any:
    """Return the config with `file` as the place of its sales. A malformed one is left for its check to refuse."""
    if not (
        isinstance(values := values or {}, dict) and isinstance(given := values.get("sales") or {}, dict)
    ):
        return values
    own = {key: value for key, value in given.items() if key not in PLACE_KEYS}
    # The config is published in `runs`, where this machine's folders are better left out.
    is_near = file.is_relative_to(folder) and not values.get("base_dir")
    return values | {"sales": own | {"path": str(file.relative_to(folder) if is_near else file)}}


def _plain(value: Any) -> Any:
    """Return the value in the types that YAML has."""
    if isinstance(value, Mapping):
        return {_plain(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, PathLike):
        return fspath(value)
    if value is None or type(value) in (str, bool, int, float, date):
        return value
    raise ConfigError(
        f"config: {value!r} is a {type(value).__name__}. Use text, numbers, dates, lists and dicts."
    )


def _write(sales: Any, file: Path) -> None:
    """Write the frame as uncompressed Parquet, so that it is read by the same rules as a file."""
    import polars
    from pyarrow import parquet

    if isinstance(sales, Mapping | list):
        raise InputError(f"`sales` must be a polars, pandas or Arrow frame, not {type(sales).__name__}.")
    try:
        if isinstance(sales, polars.DataFrame | polars.LazyFrame):
            sales.lazy().sink_parquet(file, compression="uncompressed", statistics=False)
        else:
            options = {"compression": "none", "use_dictionary": False, "write_statistics": False}
            parquet.write_table(as_arrow(sales, "sales"), file, 1 << 17, **options)
    except (pa.ArrowException, polars.exceptions.PolarsError, ValueError) as error:
        raise unreadable_frame(error) from None
