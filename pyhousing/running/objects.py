"""A run from Python: a dict for the config, and a frame for the sales."""

from collections.abc import Mapping
from datetime import date
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np

from pyhousing.errors import ConfigError, InputError
from pyhousing.indices.history.plan import ReleaseOptions
from pyhousing.reading.config import PLACE_KEYS
from pyhousing.results import Results
from pyhousing.running.config.loading import as_vars, parse_section, read_yaml
from pyhousing.running.limits import Limits
from pyhousing.running.run import WORK, run_vars


def run_objects(
    config: str | PathLike[str] | Mapping[str, Any],
    sales: Any,
    output: str | PathLike[str] | None,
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
    published = Path(output or folder / "output").absolute()
    file = published / WORK / "frame"
    if (
        sales is not None
        and isinstance(values := values or {}, dict)
        and isinstance(given := values.get("sales") or {}, dict)
    ):
        own = {key: value for key, value in given.items() if key not in PLACE_KEYS}
        # The config is published in `runs`, where this machine's folders are better left out.
        is_near = file.is_relative_to(folder) and not values.get("base_dir")
        values = values | {"sales": own | {"path": str(file.relative_to(folder) if is_near else file)}}
    opened: list[Results] = []
    run_vars(
        as_vars(values, origin, folder),
        published,
        keep_going,
        limits=limits,
        release=parse_section(ReleaseOptions, release, "run"),
        before=lambda: None if sales is None else _write(sales, file),
        after=lambda: opened.append(Results(published)),
    )
    return opened[0]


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
    """Through Parquet, a frame is read by the same rules as a file."""
    import polars
    import pyarrow as pa
    from pyarrow import parquet

    try:
        if isinstance(sales, polars.DataFrame | polars.LazyFrame):
            sales.lazy().sink_parquet(file)
        elif type(sales).__module__.partition(".")[0] in ("pandas", "geopandas"):
            # An index with a name is data. One without is what filtering left of the row numbers.
            parquet.write_table(pa.Table.from_pandas(sales, preserve_index=any(sales.index.names)), file)
        elif hasattr(sales, "__arrow_c_stream__"):
            parquet.write_table(pa.table(sales), file)
        else:
            raise InputError(f"`sales` must be a polars, pandas or Arrow frame, not {type(sales).__name__}.")
    except (pa.ArrowException, polars.exceptions.PolarsError, ValueError) as error:
        reason = " ".join(map(str, error.args))
        raise InputError(
            f"Cannot read the frame: {reason}. Give each column one name and one type."
        ) from None
