"""Sales and homes in small groups, each with the sales that are nearest to its middle."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyhousing.numerics.arrays import Bools, Ints
from pyhousing.numerics.codes import rows_by_code


@dataclass(frozen=True)
class Cells:
    of_sales: Ints
    of_homes: Ints
    # For each cell: positions among the sales, nearest first, and whether nearness is on the map.
    nearest: Sequence[Ints]
    is_mapped: Bools

    def rows(self, codes: Ints) -> list[Ints]:
        """Return each cell's positions in `of_sales` or `of_homes`."""
        return rows_by_code(codes, len(self.nearest))


def in_chunks(rows: Ints, size: int = 2048) -> list[Ints]:
    """Split rows into chunks of at most this size, which bounds the memory that a step takes."""
    return [rows[start : start + size] for start in range(0, len(rows), size)]
