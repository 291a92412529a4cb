"""JSON lines, or one JSON array of objects, read as rows of text."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pyhousing.core.names import tidy_name
from pyhousing.errors import InputError
from pyhousing.reading.encoding import open_text
from pyhousing.reading.numbers import unambiguous

_DECODER = json.JSONDecoder(parse_float=unambiguous, parse_int=str, parse_constant=str, strict=False)


def keys(path: Path, encoding: str) -> list[str]:
    found: dict[str, Any] = {}
    for item in _items(path, encoding):
        if isinstance(item, dict):
            found.update(item)
    return list(found)


def records(path: Path, encoding: str, header: Sequence[str]) -> Iterator[list[str]]:
    """Yield a row per line, with one field for keys that are spelled alike. A broken line comes as one field."""
    columns = list(spellings(header).values())
    for item in _items(path, encoding):
        if isinstance(item, dict):
            yield [next((_text(item[key]) for key in column if key in item), "") for column in columns]
        else:
            yield [_text(item)]


def _items(path: Path, encoding: str) -> Iterator[Any]:
    with open_text(path, encoding) as file:
        is_array = file.read(4096).lstrip().startswith("[")
    with open_text(path, encoding) as file:
        if is_array:
            try:
                yield from _DECODER.decode(file.read())
            except json.JSONDecodeError as error:
                raise InputError(f"{path.name} is not valid JSON: {error}. Mend that line.") from None
            return
        for line in file:
            try:
                yield _DECODER.decode(line.strip().rstrip(","))
            except json.JSONDecodeError:
                yield line.strip()


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def spellings(keys: Sequence[str]) -> dict[str, list[str]]:
    """Group JSON keys that differ only in case and spacing."""
    groups: dict[str, list[str]] = {}
    for key in keys:
        groups.setdefault(tidy_name(key), []).append(key)
    return groups
