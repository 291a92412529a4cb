"""DuckDB's own readers, for the regular text files that they read rightly."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import duckdb

from pyhousing.core.sqltext import Connection, literal, quote
from pyhousing.reading import json_lines
from pyhousing.reading.encoding import blocks, is_gzipped, open_text
from pyhousing.reading.files import Source, path_literal
from pyhousing.reading.lines import Lines
from pyhousing.reading.numbers import unambiguous_sql

# DuckDB forgives a surplus field that is null, so the null string is one that no file holds.
_NO_NULLS = "nullstr = chr(1)"


@dataclass(frozen=True)
class Scan:
    """A reader whose columns are c0, c1 and so on."""

    sql: str
    n_rows: int
    # By position, the columns that are not text.
    types: dict[int, str] = field(default_factory=dict)
    # The lines that it passes over, by their number below the header.
    left_out: dict[int, str] = field(default_factory=dict)


def plain_scan(source: Source, date_position: int, wanted: Mapping[int, str]) -> Scan | None:
    """Return a reader for a CSV file of nothing but data rows, with those of the `wanted` types that hold."""
    if not _has_simple_lines(source) or not _reader(source):
        return None
    lines = Lines(source)
    types = lines.plain_types(date_position, wanted)
    return None if types is None else Scan(str(_reader(source, "nullstr = ''", types)), lines.count, types)


def native_scan(connection: Connection, source: Source) -> Scan | None:
    """Return a reader of text for a file that DuckDB reads as the tolerant reader does."""
    if not (scan := _reader(source)):
        return None
    if (n_lines := _count_regular_lines(Path(source.location))) and (
        n_rows := _count(connection, scan)
    ) is not None:
        # A field with enough lines and separators may be rows between stray quotes.
        n_fields = f"len(string_split(columns(*), {literal(source.separator or chr(0x1F))}))"
        has_break = "contains(columns(*), chr(10)) or contains(columns(*), chr(13))"
        suspect = (
            f"select bool_or(case when {has_break} then {n_fields} >= {len(source.header)} end) from {scan}"
        )
        is_sound = n_rows == n_lines - source.header_row or not any(connection.execute(suspect).fetchall()[0])
        return Scan(scan, n_rows) if is_sound else None
    if not _has_simple_lines(source):
        return None
    lines, scan = Lines(source), str(_reader(source, f"{_NO_NULLS}, ignore_errors = true"))
    # The count shows that DuckDB passes over these lines and no others.
    if (
        (odd := lines.odd_lines()) is None
        or not lines.count
        or _count(connection, scan) != lines.count - len(odd)
    ):
        return None
    return Scan(scan, lines.count - len(odd), left_out=odd)


def _has_simple_lines(source: Source) -> bool:
    """Whether `Lines` can check the file. With one column, a blank line would pass for a row."""
    return source.format == "csv" and source.separator.isascii() and len(source.header) > 1


def _count(connection: Connection, scan: str) -> int | None:
    """Return the number of rows, or None if DuckDB cannot read them."""
    # dbt runs a model inside a transaction that a failed statement would end, so this tries elsewhere.
    try:
        with connection.cursor() as trial:
            # DuckDB checks only the columns that are read.
            return int(trial.execute(f"select count(*), count(columns(*)) from {scan}").fetchall()[0][0])
    except duckdb.InvalidInputException:
        return None


def _count_regular_lines(path: Path) -> int | None:
    """Return the number of lines, or None if one is blank: DuckDB passes over it, and would misnumber the rows."""
    ended, count = False, 0
    for block in blocks(path):
        text = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block
        body = text.rstrip(b"\n")
        if (ended and body) or body.startswith(b"\n") or b"\n\n" in body or b"\0" in body:
            return None
        count += body.count(b"\n") + bool(body)
        ended = len(text) != len(body) + 1
    return count


def _reader(source: Source, options: str = _NO_NULLS, types: Mapping[int, str] | None = None) -> str | None:
    path = Path(source.location)
    if source.format == "xlsx" or source.encoding != "utf-8" or source.glued_row or source.record_type:
        return None
    file = f"{path_literal(source.location)}, hive_partitioning = false"
    file += f", compression = '{'gzip' if is_gzipped(path) else 'uncompressed'}'"
    if source.format == "json":
        if len(json_lines.spellings(source.header)) < len(source.header) or not all(source.header):
            return None
        columns = ", ".join(f"{literal(key)}: 'json'" for key in source.header)
        values = ", ".join(
            f"case when json_type({key}) = 'DOUBLE' then {unambiguous_sql(f'{key}::varchar')} "
            f"else {key} ->> '$' end as c{i}"
            for i, key in enumerate(map(quote, source.header))
        )
        return f"(select {values} from read_json({file}, format = 'nd', columns = {{{columns}}}))"
    with open_text(path, source.encoding) as text:
        start = list(islice(text, 100))
    # DuckDB counts skipped rows by line, and reads a quote after a space as text.
    if source.separator == " " or any(f'{source.separator} "' in line for line in start):
        return None
    if any(line.count('"') % 2 for line in start[: source.header_row]):
        return None
    columns = ", ".join(f"'c{i}': '{(types or {}).get(i, 'varchar')}'" for i in range(len(source.header)))
    return f"""read_csv(
        {file}, auto_detect = false, header = false, skip = {source.header_row}, columns = {{{columns}}},
        delim = {literal(source.separator)}, quote = '"', escape = '"', strict_mode = true, {options}
    )"""
