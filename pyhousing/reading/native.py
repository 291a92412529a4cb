"""DuckDB's own readers, for the regular text files that they read rightly."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import duckdb
import numpy as np

from pyhousing.core.sqltext import Connection, literal, quote, scalar
from pyhousing.reading import json_lines
from pyhousing.reading.encoding import blocks, is_gzipped, open_text
from pyhousing.reading.files import Source, path_literal
from pyhousing.reading.numbers import unambiguous_sql


@dataclass(frozen=True)
class Scan:
    """Its columns are c0, c1 and so on."""

    sql: str
    n_rows: int
    # Whether every row's date begins with a digit, which no total, comment or repeated header does.
    holds_only_data: bool
    # The positions of the columns that hold only plain whole numbers, written as DuckDB would write them.
    wholes: frozenset[int]


def native_scan(connection: Connection, source: Source, date_position: int | None) -> Scan | None:
    """Return DuckDB's own reader for a file that it reads as the tolerant one does."""
    if not (scan := _reader(source)) or not (n_lines := _count_regular_lines(Path(source.location))):
        return None
    is_dated = (
        "false"
        if date_position is None
        else f"coalesce(c{date_position} >= '0' and c{date_position} < ':', false)"
    )
    # A field with enough lines and separators may be rows between stray quotes.
    n_fields = f"len(string_split(columns(*), {literal(source.separator or chr(0x1F))}))"
    has_break = "contains(columns(*), chr(10)) or contains(columns(*), chr(13))"
    suspect = f"case when {has_break} then {n_fields} >= {len(source.header)} end"
    # dbt runs a model inside a transaction that a failed statement would end, so this tries elsewhere.
    try:
        with connection.cursor() as trial:
            likely = scalar(
                trial, f"select {_wholes(range(len(source.header)))} from (from {scan} limit 2000)"
            )
            # DuckDB checks only the columns that are read.
            ((n_rows, is_plain, wholes, *_),) = trial.execute(
                f"select count(*), bool_and({is_dated}), {_wholes(likely)}, count(columns(*)) from {scan}"
            ).fetchall()
            if n_rows != n_lines - source.header_row and any(
                trial.execute(f"select bool_or({suspect}) from {scan}").fetchall()[0]
            ):
                return None
    except duckdb.InvalidInputException:
        return None
    return Scan(scan, n_rows, bool(is_plain), frozenset(wholes))


def _count_regular_lines(path: Path) -> int | None:
    """Return None where DuckDB would not number the rows as a spreadsheet does: it passes over blank lines."""
    ended, count = False, 0
    for block in blocks(path):
        body = block.rstrip(b"\r\n")
        if (ended and body) or body.startswith((b"\n", b"\r")):
            return None
        codes = np.frombuffer(body, np.uint8)
        places = np.flatnonzero(codes <= ord("\r"))
        own, following = codes[places], codes[np.minimum(places + 1, len(codes) - 1)]
        breaks, is_pair = (own == 10) | (own == 13), (own == 13) & (following == 10)
        if not own.all() or (breaks & ~is_pair & ((following == 10) | (following == 13))).any():
            return None
        count += int(breaks.sum() - is_pair.sum()) + bool(body)
        ended = block[len(body) :] not in (b"\n", b"\r\n", b"\r")
    return count


def _wholes(positions: Iterable[int]) -> str:
    """Return an aggregate that lists those of the columns that hold only whole numbers."""
    checks = [
        f"if(bool_and(strlen(c{i}) <= 15 and try_cast(c{i} as bigint)::varchar is not distinct from c{i})"
        f" filter (c{i} != ''), [{i}], [])"
        for i in positions
    ]
    return f"flatten([{', '.join(checks)}]::integer[][])"


def _reader(source: Source) -> str | None:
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
    # DuckDB forgives a surplus field that is null, so the null string is one that no file holds.
    columns = ", ".join(f"'c{i}': 'varchar'" for i in range(len(source.header)))
    return f"""read_csv(
        {file}, auto_detect = false, header = false, skip = {source.header_row}, columns = {{{columns}}},
        delim = {literal(source.separator)}, quote = '"', escape = '"', strict_mode = true,
        nullstr = chr(1)
    )"""
