"""Array types and constants that the estimators share."""

from dataclasses import dataclass, replace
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
    """A base for dataclasses whose fields are arrays with the same rows, or None. Indexing selects rows."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, rows: Ints | Bools | slice) -> Self:
        return replace(self, **{name: own[rows] for name, own in vars(self).items() if own is not None})


def chunks(length: int, size: int) -> list[slice]:
    """Return slices of at most `size` items that together cover `length`."""
    return [slice(start, start + size) for start in range(0, length, size)]
