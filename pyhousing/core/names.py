"""Column names: tidying a header, and matching names whatever their case and spacing."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from pyhousing.core.sqltext import referenced_columns

OWN_COLUMNS = ("_file", "_row", "_position", "_skip", "_malformed")
# Stands for a null `by` value or category, in segments' names and elsewhere.
MISSING = "(missing)"


def name_key(name: str) -> str:
    """Return the form in which `Sale Price`, `SALE_PRICE` and `sale-price ` are one name."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "_", folded).strip("_") or folded


def tidy_name(name: str) -> str:
    # Only ASCII is lowered, because only ASCII names are case-insensitive in DuckDB.
    spaced = " ".join(unicodedata.normalize("NFC", name).replace("\ufeff", "").replace("\0", "").split())
    return re.sub("[A-Z]+", lambda letters: letters[0].lower(), spaced)


def unused_name(name: str, taken: Iterable[str]) -> str:
    used, candidate, number = set(taken), name, 1
    while candidate in used:
        number += 1
        candidate = f"{name}_{number}"
    return candidate


def tidy_header(cells: Sequence[str]) -> list[str]:
    """Return names that differ from each other and from the reader's own columns."""
    names: list[str] = []
    for position, cell in enumerate(cells, 1):
        name = tidy_name(cell) or unnamed(position)
        names.append(unused_name(name, [*names, *OWN_COLUMNS]))
    return names


def unnamed(position: int) -> str:
    return f"column_{position}"


def find_name(name: str, columns: Iterable[str]) -> str | None:
    """Return the column with this name, or the only one that differs in case and punctuation."""
    columns = list(columns)
    if tidy_name(name) in columns:
        return tidy_name(name)
    matches = [column for column in columns if name_key(column) == name_key(name)]
    return matches[0] if len(matches) == 1 else None


def columns_behind(written: str, columns: Sequence[str]) -> list[str]:
    """Return the column of this name or else, if they are all there, those that it reads as a SQL expression."""
    if found := find_name(written, columns):
        return [found]
    read = [find_name(name, columns) for name in referenced_columns(written)]
    return list(filter(None, read)) if all(read) else []
