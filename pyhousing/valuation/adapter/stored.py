"""A valuation's model as bytes: JSON for its structure, and then its arrays.

Reading one runs no code of its own: the classes come from this package's type annotations, and never from the bytes.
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
from pyhousing.core.sqltext import brief
from pyhousing.valuation.adapter.description import Description
from pyhousing.valuation.adapter.pieces import UnreadableModel
from pyhousing.valuation.calibration import Calibration
from pyhousing.valuation.model import Model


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


def to_bytes(stored: Stored) -> bytes:
    """Return the length of the JSON, the JSON, and then the arrays."""
    arrays: list[NDArray[Any]] = []
    structure = json.dumps(_encoded(stored, arrays)).encode()
    structure += b" " * (-len(structure) % 8)
    return b"".join([len(structure).to_bytes(8, "little"), structure, *_padded(arrays)])


def from_bytes(stream: NDArray[np.uint8], name: str) -> Stored:
    """Return the model of the valuation of this name. Its arrays are views of the stream."""
    try:
        start = 8 + int.from_bytes(stream[:8].tobytes(), "little")
        found: Stored = _decoded(Stored, json.loads(stream[8:start].tobytes()), stream[start:])
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise UnreadableModel(f"The model of '{name}' is damaged: {brief(error)}.") from None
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
