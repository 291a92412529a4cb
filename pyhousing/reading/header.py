"""Finding the header among a table's first rows."""

import re
from collections import Counter
from collections.abc import Sequence

from pyhousing.core.names import columns_behind, name_key

SEARCH_ROWS = 60

Rows = Sequence[Sequence[str]]


def row_naming(rows: Rows, names: Sequence[str]) -> int | None:
    """Return the index of the first row that holds all the names, or the columns of those that are SQL."""
    keys = (list({name_key(cell) for cell in row}) for row in rows)
    matches = (i for i, row in enumerate(keys) if all(columns_behind(name, row) for name in names))
    return next(matches, None) if names else None


def likely_header(rows: Rows) -> int:
    """Return the index of the first well-filled row. Titles and group labels fill few cells."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    first, *others = [i for i, count in enumerate(filled) if count >= 0.7 * max(filled)] or [0]
    is_above_header = others and _is_made_up(rows[first]) and not looks_like_data(rows[others[0]])
    return others[0] if is_above_header else first


def _is_made_up(cells: Sequence[str]) -> bool:
    """Whether most names only count the columns, as `Unnamed: 3` or `V4` do where a program found no header."""
    numbered = Counter(
        (found[1], int(found[2]) - position)
        for position, cell in enumerate(cells)
        if (found := re.fullmatch(r"(\D+)(\d{1,4})", cell))
    )
    return max(numbered.values(), default=0) > max(len(cells) / 2, 2)


def looks_like_data(cells: Sequence[str]) -> bool:
    return sum(bool(re.fullmatch(r"\W*\d[\d\W]*", cell)) for cell in cells) >= 2
