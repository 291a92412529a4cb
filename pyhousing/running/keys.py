"""Checksums of all that a run's tables depend on. Work is reused only under an equal key."""

import glob
import hashlib
import re
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
from pydantic import BaseModel

from pyhousing.core.resources import code_digest
from pyhousing.core.reuse import digest
from pyhousing.core.sqltext import parse_tree
from pyhousing.errors import InputError
from pyhousing.reading.config import FileOptions
from pyhousing.reading.files import find_files, resolve
from pyhousing.running.config.housing import Config

# A file is hashed in pieces of this size, so that every core can take one.
_PIECE_BYTES = 16 << 20
# SQL's clock keywords, which parse as columns.
_CLOCK_KEYWORD = r"(?i)current_date|(current_|local)time(stamp)?"

# A file's size, and when its content and its entry last changed.
Stamp = tuple[int, int, int]


@dataclass(frozen=True)
class Keys:
    """A key is None where pyhousing cannot see all that the work depends on, as with a database's table."""

    # For the sales as they were read.
    sales: str | None
    # For everything that the run publishes.
    run: str | None
    # The input files as they stood before they were hashed.
    stamps: dict[Path, Stamp | None]

    def still_hold(self) -> bool:
        """Return whether no input file has been written to since it was hashed."""
        return all(stamp(file) == before for file, before in self.stamps.items())


NO_KEYS = Keys(None, None, {})


def run_keys(config: Config, variables: dict[str, Any]) -> Keys:
    """Return the keys of a run. `variables` are all its settings, from the config and from flags."""
    if any(_can_change_alone(parse_tree(text)) for text in _texts(variables)):
        return NO_KEYS
    history = sorted(config.history_folder.glob("[!.]*")) if config.history_folder else []
    try:
        sales, inputs = (
            find_files(config.sales.path, config.folder, "sales"),
            _files_under(config, config.folder),
        )
        stamps = {file: stamp(file) for file in inputs}
        contents = {
            file: _content_digest(file) for file in dict.fromkeys([*inputs, *history]) if file.is_file()
        }
    except (InputError, OSError):
        # The build says what is wrong.
        return NO_KEYS
    # Two-digit years are read against this year, and times with a zone against the machine's.
    common = [code_digest(), date.today().year, time.tzname]
    in_databases = {setting for setting, table in config.tables().items() if table.database}
    sales_key = digest(common, variables.get("sales"), [(file, contents[file]) for file in sales])
    return Keys(
        None if "sales" in in_databases else sales_key,
        None if in_databases or config.publish.database else digest(common, variables, contents),
        stamps,
    )


def stamp(file: Path) -> Stamp | None:
    """Return what tells that a file has been written to, or None if it is not there."""
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _content_digest(file: Path) -> str:
    def piece(start: int) -> bytes:
        with file.open("rb") as opened:
            opened.seek(start)
            return hashlib.sha256(opened.read(_PIECE_BYTES)).digest()

    with ThreadPoolExecutor(4) as pool:
        return digest(*pool.map(piece, range(0, file.stat().st_size, _PIECE_BYTES)))


def _files_under(value: object, folder: Path) -> list[Path]:
    """Return the files that a part of the config names."""
    if isinstance(value, str):
        # A map can be several files of one name, as a shapefile is. Most texts are no path at all.
        with suppress(OSError, RuntimeError, ValueError):
            if (file := resolve(folder, value)).is_file():
                return [file, *sorted(file.parent.glob(f"{glob.escape(file.stem)}.*"))]
    if isinstance(value, FileOptions):
        return [*find_files(value.path, folder, ""), *_files_under(dict(value) | {"path": None}, folder)]
    inner = (
        dict(value).values()
        if isinstance(value, BaseModel | dict)
        else value
        if isinstance(value, list)
        else []
    )
    return [file for each in inner for file in _files_under(each, folder)]


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        # A key can be an expression too, as under `cleaning.bounds`.
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from _texts(each)


def _can_change_alone(node: Any) -> bool:
    """Return whether a parsed expression reads more than its row: a subquery, the clock or a random number."""
    if isinstance(node, list):
        return any(map(_can_change_alone, node))
    if not isinstance(node, dict):
        return False
    return bool(
        node.get("class") == "SUBQUERY"
        or ("function_name" in node and node["function_name"].lower() in _unrepeatable_functions())
        or ("column_names" in node and re.fullmatch(_CLOCK_KEYWORD, node["column_names"][0]))
        or _can_change_alone([*node.values()])
    )


@cache
def _unrepeatable_functions() -> set[str]:
    """Return the functions whose result can change with the same arguments.

    DuckDB also counts those that depend on the time zone, which the keys hold. Of these, `age` reads the clock too.
    """
    query = """
        with unstable as (
            select function_name as name from duckdb_functions()
            where stability != 'CONSISTENT'
                and (name = 'age' or not regexp_matches(parameter_types::varchar, 'TIME ZONE|TZ'))
        )
        from unstable union select function_name from duckdb_functions(), unstable
        where regexp_matches(macro_definition, '\\b(current_|localtime)') or contains(macro_definition, name || '(')
    """
    with duckdb.connect() as connection:
        return {name for (name,) in connection.execute(query).fetchall()}
