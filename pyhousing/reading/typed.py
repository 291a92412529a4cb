"""Reading Parquet files and relations, whose columns already have types."""

import re
from collections.abc import Sequence
from itertools import compress

from pyhousing.core.sqltext import (
    LARGEST_EXACT_DOUBLE,
    Connection,
    column_types,
    is_numeric,
    literal,
    quote,
    scalar,
    tidy_text,
)
from pyhousing.errors import InputError
from pyhousing.reading.files import Source
from pyhousing.reading.numbers import unambiguous_sql


def union_of_typed(
    connection: Connection, sources: Sequence[Source], names: Sequence[Sequence[str]]
) -> str | None:
    """Return a query for all the rows, unless some source is text or two disagree on a column's type."""
    if not all(source.is_typed for source in sources):
        return None
    selects, n_before = [], 0
    for source, own in zip(sources, names, strict=True):
        row = "source.file_row_number + 1" if has_row_numbers(source) else "row_number() over ()"
        selects.append(f"""
            select {n_before} + {row} as _position, null::varchar as _skip, {literal(source.name)} as _file,
                {row} as _row, null::varchar as _malformed, {typed_values(connection, source, own)}
            from {source.scan} as source
        """)
        if source is not sources[-1]:
            n_before += scalar(connection, f"select count(*) from {source.scan}")
    if len(selects) == 1:
        return selects[0]
    typed = [(select, *column) for select in selects for column in column_types(connection, select).items()]
    doubles = {name for _, name, kind in typed if kind == "DOUBLE"}
    kinds = set()
    for select, name, kind in typed:
        # In a union with doubles, long whole numbers would be rounded.
        meets_doubles = name in doubles and is_numeric(kind) and "INT" in kind
        is_rounded = meets_doubles and _is_long_and_whole(connection, f"({select})", quote(name))
        kinds.add((name, "number" if is_numeric(kind) and not is_rounded else kind))
    return " union all by name ".join(selects) if len(kinds) == len(dict(kinds)) else None


def _is_long_and_whole(connection: Connection, rows: str, value: str) -> bool:
    """Whether the values are all whole, and a double could round some."""
    query = f"select max(abs({value}::double)) >= {LARGEST_EXACT_DOUBLE} and bool_and({value} % 1 = 0) from {rows}"
    return bool(scalar(connection, query))


def has_row_numbers(source: Source) -> bool:
    """Return whether the reader can number the rows, which unlike a window leaves the scan parallel."""
    return (
        source.format == "parquet"
        and not source.partitions
        and "file_row_number" not in map(str.lower, source.header)
    )


def typed_values(connection: Connection, source: Source, names: Sequence[str], as_text: bool = False) -> str:
    """Return the select list for a scan named `source`."""
    types, values = column_types(connection, f"from {source.scan}"), []
    # A Parquet file is read several times, so its doubles are checked once here and not at each reading.
    doubles = [column for column, kind in types.items() if kind == "DOUBLE" and has_row_numbers(source)]
    checks = ", ".join(f"bool_and(isfinite({quote(column)}))" for column in doubles)
    finite = set(
        compress(doubles, scalar(connection, f"select [{checks}] from {source.scan}") if doubles else [])
    )
    for name, (column, kind) in zip(names, types.items(), strict=True):
        value = f"source.{quote(column)}"
        if kind in ("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS"):
            value = _local_time(connection, source, column, value)
        elif kind.startswith("DECIMAL") and (
            kind.endswith(",0)") or _is_long_and_whole(connection, source.scan, quote(column))
        ):
            # Long ids are stored like this, and a double would round them.
            value = f"{value}::hugeint"
        elif is_numeric(kind) and "INT" not in kind:
            if column not in finite:
                value = f"case when isfinite({value}::double) then {value}::double end"
            if as_text:
                value = unambiguous_sql(f"regexp_replace(({value})::varchar, '[.]0$', '')")
        elif not (
            is_numeric(kind) or kind in ("BOOLEAN", "DATE", "TIMESTAMP") or column in source.tidy_texts
        ):
            value = tidy_text(f"{value}::varchar")
        values.append(f"{value} as {quote(name)}")
    return ", ".join(values)


def _local_time(connection: Connection, source: Source, column: str, value: str) -> str:
    """Return the time in the zone that a Parquet column was written in, since its date there is the sale's."""
    from pyarrow import parquet

    zone = (
        source.format == "parquet" and parquet.read_schema(source.location).field(column).type.tz
    ) or "UTC"
    moment = f"{value}::timestamptz"
    if offset := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d):?(\d\d)?", zone):
        return (
            f"timezone('UTC', {moment}) {offset[1]} to_minutes({60 * int(offset[2]) + int(offset[3] or 0)})"
        )
    if not scalar(connection, f"select true from pg_timezone_names() where name ilike {literal(zone)}"):
        raise InputError(
            f"{source.name}: column '{column}' is in the time zone '{zone}', which is unknown. "
            "Write it with a zone such as Europe/Paris or +05:30, or as dates."
        )
    return f"timezone({literal(zone)}, {moment})"
