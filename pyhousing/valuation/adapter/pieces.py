"""A stored model's stream of bytes, as the rows of `valuation_models`. It imports little, so it can start early."""

import duckdb
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyhousing.core.sqltext import Connection, literal
from pyhousing.errors import HousingError

# Raise it with any change to a stored field or its meaning. Models of other formats are refitted from the sales.
FORMAT_VERSION = 1
SCHEMA = pa.schema([("format_version", pa.int64()), ("piece", pa.int64()), ("content", pa.binary())])
# A piece holds this many bytes at most. DuckDB works on 2,048 values at a time, so small ones bound its memory.
_PIECE = 1 << 15
_AT_ONCE = 512


class UnreadableModel(HousingError):
    """A valuation's stored model is absent, damaged or of another format. The message says which."""


def to_pieces(stream: bytes) -> pa.Table:
    ends = np.append(np.arange(0, len(stream), _PIECE), len(stream))
    content = pa.Array.from_buffers(
        pa.large_binary(), len(ends) - 1, [None, *map(pa.py_buffer, (ends, stream))]
    )
    return pa.table([[FORMAT_VERSION] * len(content), np.arange(len(content)), content], schema=SCHEMA)


def read_stream(connection: Connection, table: str, name: str) -> NDArray[np.uint8]:
    """Read a valuation's bytes from a table with the columns of `valuation_models`, whose rows are in any order."""
    rows = f"from {table} where fit_name = {literal(name)}"
    try:
        ((n_pieces, version),) = connection.sql(f"select count(*), max(format_version) {rows}").fetchall()
    except duckdb.CatalogException:
        n_pieces = 0
    if not n_pieces:
        raise UnreadableModel(f"The valuation '{name}' was published without its model.")
    if version != FORMAT_VERSION:
        raise UnreadableModel(
            f"The model of '{name}' has format {version}, and this release reads {FORMAT_VERSION}."
        )
    stream, sizes = np.empty(n_pieces * _PIECE, np.uint8), np.zeros(n_pieces, np.int64)
    # In turns, each can use the memory of the one before.
    queries = (
        f"select piece, content {rows} and piece >= {start} and piece < {min(start + _AT_ONCE, n_pieces)}"
        for start in range(0, n_pieces, _AT_ONCE)
    )
    for batch in (each for query in queries for each in connection.sql(query).to_arrow_reader()):
        pieces, content = batch["piece"].to_numpy(), batch["content"].cast(pa.large_binary())
        ends = np.frombuffer(content.buffers()[1], np.int64)[content.offset :][: len(content) + 1]
        data, sizes[pieces] = np.frombuffer(content.buffers()[2], np.uint8), np.diff(ends)
        # Pieces that follow each other are copied together.
        for run in np.split(np.arange(len(pieces)), np.flatnonzero(np.diff(pieces) != 1) + 1):
            target, own = stream[pieces[run[0]] * _PIECE :], data[ends[run[0]] : ends[run[-1] + 1]]
            target[: len(own)] = own[: len(target)]
    if (sizes[:-1] != _PIECE).any() or not 0 < sizes[-1] <= _PIECE:
        raise UnreadableModel(f"The model of '{name}' is damaged: a piece is missing or has the wrong size.")
    return stream[: sizes.sum()]
