"""Array types and constants that the estimators share."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

# NumPy's stubs lose or mistake the element type in ordinary arithmetic, so these names only tell the reader.
Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[np.bool_]

CONFIDENCE = 0.95
UPPER_QUANTILE = (1 + CONFIDENCE) / 2


@dataclass(frozen=True)
class Rows:
    """A base for dataclasses whose fields are arrays or `Rows` with the same rows, or None. Indexing selects rows."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return replace(
            self, **{name: _taken(own, rows) for name, own in vars(self).items() if own is not None}
        )

    @classmethod
    def joined(cls, blocks: Sequence[Self]) -> Self:
        """Return the blocks' rows, one after another. No field may be None."""
        columns = zip(
            *([getattr(block, field.name) for field in fields(cls)] for block in blocks), strict=True
        )
        return cls(
            *(own[0].joined(own) if isinstance(own[0], Rows) else np.concatenate(own) for own in columns)
        )


def _taken(values: Any, rows: Ints | Bools | slice) -> Any:
    # For the rows of a matrix, `take` is several times quicker than indexing.
    is_matrix = isinstance(values, np.ndarray) and values.ndim > 1 and values.flags.c_contiguous
    is_positions = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"
    return values.take(rows, axis=0) if is_matrix and is_positions else values[rows]


def chunks(length: int, size: int) -> list[slice]:
    """Return slices of at most `size` items that together cover `length`."""
    return [slice(start, start + size) for start in range(0, length, size)]
