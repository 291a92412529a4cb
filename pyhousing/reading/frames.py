"""A caller's data frame as an Arrow table."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pyhousing.core.names import tidy_header
from pyhousing.core.sqltext import Connection
from pyhousing.errors import InputError
from pyhousing.reading.files import Source


def as_arrow(frame: Any, name: str) -> pa.Table:
    """Convert a polars, pandas or Arrow frame, a dict of one row or of columns, or a list of such rows."""
    try:
        if isinstance(frame, Mapping):
            columns = {str(key): value if _is_column(value) else [value] for key, value in frame.items()}
            n_rows = max(map(len, columns.values()), default=0)
            return pa.table(
                {key: list(own) * n_rows if len(own) == 1 else own for key, own in columns.items()}
            )
        if isinstance(frame, list) and frame and all(isinstance(row, Mapping) for row in frame):
            return pa.table({str(key): [row.get(key) for row in frame] for key in ChainMap(*frame)})
        library = type(frame).__module__.partition(".")[0]
        if library in ("pandas", "geopandas") and hasattr(frame, "columns"):
            # An index with a name is data. One without is what filtering left of the row numbers.
            return pa.Table.from_pandas(frame, preserve_index=any(frame.index.names))
        if library == "polars" and hasattr(frame, "lazy"):
            return frame.lazy().collect().to_arrow()
        if hasattr(frame, "__arrow_c_stream__"):
            return pa.table(frame)
    except (pa.ArrowException, ValueError) as error:
        raise unreadable_frame(error) from None
    raise InputError(f"`{name}` must be a polars, pandas or Arrow frame, not {type(frame).__name__}.")


@contextmanager
def as_source(connection: Connection, table: pa.Table, name: str) -> Iterator[Source]:
    """Let the connection read a table as it would a relation. `name` is for messages."""
    header = tidy_header(table.column_names)
    # Tidying a column costs milliseconds however few its rows, which would be most of the time for one.
    tidy = [
        own
        for own, column in zip(header, table.columns, strict=True)
        if column.type in (pa.string(), pa.large_string())
        and pc.all(pc.match_substring_regex(column, "^[!-~]([ -~]*[!-~])?$")).as_py()
    ]
    connection.register("given_frame", table.rename_columns(header))
    try:
        yield Source(name, "given_frame", "relation", header, tidy_texts=tidy)
    finally:
        connection.unregister("given_frame")


def unreadable_frame(error: Exception) -> InputError:
    return InputError(
        f"Cannot read the frame: {' '.join(map(str, error.args))}. Give each column one name and one type."
    )


def _is_column(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes)
