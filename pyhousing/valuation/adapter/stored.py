"""A valuation's model as rows of `valuation_models`: JSON for its structure, and the bytes of its arrays.

Reading one runs no code of its own: the classes come from this package's type annotations, and never from the rows.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from pyhousing.core.plan import Planned
from pyhousing.valuation.adapter.description import Description
from pyhousing.valuation.calibration import Calibration
from pyhousing.valuation.model import Model

# Raise it with any change to what a stored field means. Models of other formats are refitted from the sales.
FORMAT_VERSION = 1
SCHEMA = pa.schema([("format_version", pa.int64()), ("piece", pa.int64()), ("content", pa.binary())])
# A piece holds this many bytes at most. DuckDB works on 2,048 values at a time, so small ones bound its memory.
_PIECE = 1 << 15


@dataclass(frozen=True)
class Stored:
    """All that it takes to value a home."""

    description: Description
    # The default day to value on, in days since 1970.
    as_of: int
    # Each key's labels by code, each home's id by its number as written and as loosely matched, and each sale's id.
    labels: list[list[str]]
    home_ids: pa.Array
    loose_ids: pa.Array
    sale_ids: pa.Array
    model: Model
    calibration: Calibration


def to_rows(stored: Stored) -> pa.Table:
    """Return the pieces of one stream of bytes: the length of the JSON, the JSON, and then the arrays."""
    arrays: list[NDArray[Any]] = []
    structure = json.dumps(_encoded(stored, arrays)).encode()
    structure += b" " * (-len(structure) % 8)
    stream = b"".join([len(structure).to_bytes(8, "little"), structure, *_padded(arrays)])
    ends = np.append(np.arange(0, len(stream), _PIECE), len(stream))
    content = pa.Array.from_buffers(
        pa.large_binary(), len(ends) - 1, [None, *map(pa.py_buffer, (ends, stream))]
    )
    return pa.table([[FORMAT_VERSION] * len(content), np.arange(len(content)), content], schema=SCHEMA)


def from_rows(rows: pa.RecordBatchReader, n_pieces: int) -> Stored:
    """Read a model from its rows of `piece` and `content`, in any order. Raise a ValueError if it is damaged."""
    stream, sizes = np.empty(n_pieces * _PIECE, np.uint8), {}
    for batch in rows:
        for piece, content in zip(batch["piece"].to_pylist(), batch["content"], strict=True):
            own = np.frombuffer(content.as_buffer() if content.is_valid else b"", np.uint8)
            if piece in range(n_pieces) and len(own) <= _PIECE:
                stream[piece * _PIECE : piece * _PIECE + len(own)], sizes[piece] = own, len(own)
    if len(sizes) < n_pieces or any(sizes[piece] < _PIECE for piece in range(n_pieces - 1)):
        raise ValueError("a piece is missing or cut short")
    try:
        start, end = 8 + int.from_bytes(stream[:8].tobytes(), "little"), sum(sizes.values())
        found: Stored = _decoded(Stored, json.loads(stream[8:start].tobytes()), stream[start:end])
    except (KeyError, TypeError, IndexError) as error:
        raise ValueError(f"a part is missing: {error}") from None
    return found


def _padded(arrays: Sequence[NDArray[Any]]) -> Iterator[Any]:
    for array in arrays:
        yield array.reshape(-1).view(np.uint8).data
        yield bytes(-array.nbytes % 8)


def _encoded(value: Any, arrays: list[NDArray[Any]]) -> Any:
    if isinstance(value, np.ndarray):
        start = sum(-(-each.nbytes // 8) * 8 for each in arrays)
        arrays.append(np.ascontiguousarray(value, value.dtype.newbyteorder("<")))
        return {"type": arrays[-1].dtype.str, "shape": value.shape, "start": start}
    if isinstance(value, pa.Array):
        texts = pa.concat_arrays([value.cast(pa.large_string())])
        ends = np.frombuffer(texts.buffers()[1], np.int64, len(texts) + 1)
        return _encoded([ends, np.frombuffer(texts.buffers()[2], np.uint8, ends[-1])], arrays)
    if isinstance(value, Planned):
        return value.model_dump(mode="json")
    if is_dataclass(value):
        return {field.name: _encoded(getattr(value, field.name), arrays) for field in fields(value)}
    if isinstance(value, list | tuple):
        return [_encoded(each, arrays) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _decoded(kind: Any, value: Any, stream: NDArray[np.uint8]) -> Any:
    if value is None or kind in (int, float, str, bool):
        return value
    if get_origin(kind) is UnionType:
        return _decoded(next(each for each in get_args(kind) if each is not NoneType), value, stream)
    if get_origin(kind) in (list, Sequence):
        return [_decoded(get_args(kind)[0], each, stream) for each in value]
    if kind is pa.Array:
        ends, texts = (_decoded(np.ndarray, each, stream) for each in value)
        found = pa.Array.from_buffers(
            pa.large_string(), len(ends) - 1, [None, *map(pa.py_buffer, (ends, texts))]
        )
        found.validate(full=True)
        return found
    if is_dataclass(kind) and isinstance(kind, type):
        return kind(
            **{name: _decoded(own, value[name], stream) for name, own in get_type_hints(kind).items()}
        )
    if kind is Description:
        return Description.model_validate(value)
    # NumPy refuses to make objects from bytes.
    return np.frombuffer(stream, value["type"], int(np.prod(value["shape"])), value["start"]).reshape(
        value["shape"]
    )
