"""Completing a header that has fewer names than the rows have fields."""

import re
from collections.abc import Sequence
from itertools import pairwise

from pyhousing.core.names import unnamed
from pyhousing.reading.header import Rows

# One long row has a stray separator. A habit of the file shows in nearly all of them, and in this many.
_NEARLY_ALL, _FEWEST_ROWS = 0.9, 10


def completed_header(header: Sequence[str], rows: Rows) -> list[str] | None:
    """Return the header with a name for the one field that it lacks, or None if the rows do not show such a field."""
    long = [row for row in rows if len(row) == len(header) + 1 and row[-1].strip()]
    if len(long) < max(_NEARLY_ALL * len(rows), _FEWEST_ROWS) or _has_split_number(long):
        return None
    # R writes a row's number first, under no name.
    is_numbered = all(row[0].isdigit() for row in long) and all(
        int(a[0]) < int(b[0]) for a, b in pairwise(long)
    )
    has_own_id = re.search(r"(?i)id|n[or]|index|#", header[0])
    return [unnamed(1), *header] if is_numbered and not has_own_id else [*header, unnamed(len(header) + 1)]


def _has_split_number(rows: Rows) -> bool:
    """Whether a comma in a number, as in 250,000 or 250000,00 with no quotes, makes the extra field."""
    return any(
        all(row[i][-1:].isdigit() and re.fullmatch(r"\d{2,3}(\.\d+)?\D*", row[i + 1]) for row in rows)
        and len({len(row[i + 1].partition(".")[0]) for row in rows}) == 1
        for i in range(len(rows[0]) - 1)
    )
