"""Recognising a publisher's layout. What is known of each is in presets.yml."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pyhousing.core.config import listed
from pyhousing.sales.profiling.vocabulary import normalised, word_list

# A layout is recognised by this many of its names. One may match by chance, and users often drop columns.
_FEWEST_KNOWN_NAMES = 2

Rule = dict[str, Any]


@dataclass(frozen=True)
class Preset:
    name: str
    # The file's own column, or columns, for each role that it has.
    columns: dict[str, str | list[str]]


def find_preset(names: Collection[str]) -> Preset | None:
    """Return the layout of a file with these columns, if it is a known one."""
    if not (layout := _layout(names)):
        return None
    by_key = {_key(name): name for name in names}

    def column(choices: str) -> str:
        return next((by_key[key] for key in map(_key, choices.split("|")) if key in by_key), "")

    found: dict[str, str | list[str]] = {}
    for role, written in layout["columns"].items():
        parts = [column(each) for each in listed(written)]
        if all(parts):
            found[role] = parts[0] if isinstance(written, str) else parts
    return Preset(layout["name"], found)


def header_for(row: Sequence[str]) -> list[str] | None:
    """Return the names of a file with no header, if this row of it has the shape of a known layout."""
    for layout in word_list("presets").values():
        header = layout.get("header", [])
        cells = dict(zip(header, row, strict=False))
        is_as_wide = len(row) >= len(header) - int(layout.get("optional", 0)) and not any(row[len(header) :])
        if header and is_as_wide and all(re.fullmatch(shape, cells[n]) for n, shape in layout["row"].items()):
            return list(cells)
    return None


def preset_rules(names: Collection[str], kind: str) -> Iterator[Rule]:
    """Yield the publishers' rules of this kind that hold for a file with these columns."""
    own = _layout(names)
    for layout in word_list("presets").values():
        yield from (rule for rule in layout.get(kind, []) if layout is own or "anywhere" in rule)


def _layout(names: Collection[str]) -> dict[str, Any] | None:
    keys = set(map(_key, names))

    def n_known(layout: dict[str, Any]) -> int:
        return len(keys.intersection(map(_key, layout["known_by"])))

    best: dict[str, Any] = max(word_list("presets").values(), key=n_known)
    return best if n_known(best) >= _FEWEST_KNOWN_NAMES else None


def _key(name: str) -> str:
    return re.sub("[ /]", "", normalised(name))
