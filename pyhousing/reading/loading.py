"""Loading every input row into one DuckDB table, with the file and row it came from."""

from collections.abc import Collection, Sequence

from pyhousing.core.names import find_name, tidy_header, unnamed
from pyhousing.core.sqltext import Connection, column_types, literal, quote, scalar, tidy_text
from pyhousing.errors import ConfigError
from pyhousing.reading import json_lines
from pyhousing.reading.files import Source, reading
from pyhousing.reading.layout import skip_reason
from pyhousing.reading.native import Scan, native_scan
from pyhousing.reading.tolerant import tolerant_batches
from pyhousing.reading.typed import has_row_numbers, typed_values, union_of_typed


def load_rows(
    connection: Connection,
    sources: Sequence[Source],
    date_column: str,
    value_column: str | None,
    setting: str,
) -> str:
    """Load the sources and return a query for their rows.

    Beside the input's columns it has `_file`, `_row`, `_position` (among data rows), `_skip` (why the
    row is no data row) and `_malformed` (the text of a row whose fields do not fit the header).
    """
    rows = unnumbered_rows(connection, sources, date_column, value_column, setting)
    if "_position" in column_types(connection, rows):
        return rows
    connection.execute(f"create or replace temp table {quote(f'loaded_{setting}')} as {rows}")
    return numbered(connection, quote(f"loaded_{setting}"))


def parquet_rows(connection: Connection, sources: Sequence[Source]) -> str | None:
    """Return a query for the rows that needs nothing loaded, and numbers them alike each time."""
    if not all(map(has_row_numbers, sources)):
        return None
    columns: list[str] = []
    return union_of_typed(connection, sources, [_shared_names(source, columns) for source in sources])


def numbered(connection: Connection, table: str) -> str:
    """Give rows that lack it their `_position`. Until then, `_row` holds what turns that into the row in the file."""
    columns = column_types(connection, f"from {table}")
    if "_position" in columns:
        return f"from {table}"
    # The table was written in order. Its rowids start far from 0 until it is committed, and a column can hide them.
    position = "row_number() over ()"
    if "rowid" not in columns:
        position = f"rowid - {scalar(connection, f'select min(rowid) from {table}') or 0} + 1"
    return f"select {position} as _position, null::varchar as _skip, * replace (_row + {position} as _row) from {table}"


def unnumbered_rows(
    connection: Connection,
    sources: Sequence[Source],
    date_column: str,
    value_column: str | None,
    setting: str,
    dates: Collection[str] | None = None,
) -> str:
    """Numbering a text file's rows as they are read takes one thread, so where it can wait, it does.

    Given the names of all `dates`, other columns of plain whole numbers may come as numbers, which is much quicker.
    """
    columns: list[str] = []
    names = [_shared_names(source, columns) for source in sources]
    _keep_order(connection)
    if typed := union_of_typed(connection, sources, names):
        return typed
    scans, day = [], find_name(date_column, columns)
    for source, own in zip(sources, names, strict=True):
        with reading(source.name, setting):
            scans.append(
                None
                if source.is_typed
                else native_scan(connection, source, own.index(day) if day in own else None)
            )
    has_unnamed = any(name == unnamed(position) for position, name in enumerate(columns, 1))
    if not has_unnamed and all(scan and scan.holds_only_data for scan in scans):
        selects, n_before = [], 0
        texts = {find_name(name, columns) for name in (columns if dates is None else dates)}
        for source, own, plain in zip(sources, names, filter(None, scans), strict=True):
            wholes = [i for i in plain.wholes if own[i] not in texts]
            selects.append(f"""
                select {literal(source.name)} as _file, {source.header_row - n_before}::bigint as _row,
                    null::varchar as _malformed, {_values(own, wholes)} from {plain.sql}
            """)
            n_before += plain.n_rows
        return " union all by name ".join(selects)

    table = quote(f"loaded_{setting}")
    text_columns = ", ".join(f"{quote(name)} varchar" for name in ["_file", "_malformed", *columns])
    connection.execute(f"create or replace temp table {table} (_row bigint, {text_columns})")
    for source, source_names, scan in zip(sources, names, scans, strict=True):
        n_above = source.header_row - bool(source.glued_row)
        shift = n_above - scalar(connection, f"select count(*) from {table}")
        with reading(source.name, setting):
            _load(
                connection, f"insert into {table} by name select {shift} as _row,", source, source_names, scan
            )
    columns = [
        name
        for position, name in enumerate(columns, 1)
        if name != unnamed(position) or scalar(connection, f"select count({quote(name)}) from {table}")
    ]
    skip = skip_reason(
        columns, find_name(date_column, columns), value_column and find_name(value_column, columns), sources
    )
    rows = f"""
        select _position, {skip} as _skip, _file, _row, _malformed, {", ".join(map(quote, columns))}
        from (select * exclude (_skip) from ({numbered(connection, table)}))
    """
    if not scalar(connection, f"select count(_skip) from ({rows})"):
        return rows
    among_data_rows = "count(*) filter (_skip is null) over (rows unbounded preceding)"
    return f"select * replace ({among_data_rows} as _position) from ({rows})"


def _keep_order(connection: Connection) -> None:
    """Rows are numbered by their order, whatever the user's profile says."""
    if not scalar(connection, "select current_setting('preserve_insertion_order')"):
        if scalar(connection, "select current_setting('lock_configuration')"):
            raise ConfigError(
                "Rows are numbered in their order. Remove `preserve_insertion_order: false` from the profile."
            )
        connection.execute("set session preserve_insertion_order = true")


def _values(names: Sequence[str], wholes: Collection[int] = ()) -> str:
    return ", ".join(
        f"{f'try_cast(c{i} as bigint)' if i in wholes else tidy_text(f'c{i}')} as {quote(name)}"
        for i, name in enumerate(names)
    )


def _shared_names(source: Source, columns: list[str]) -> list[str]:
    """Return the source's column names in the spelling first seen, adding new ones to `columns`."""
    own = tidy_header(source.header if source.format != "json" else list(json_lines.spellings(source.header)))
    earlier = [name for name in columns if name not in own]
    names: list[str] = []
    for name in own:
        shared = None if name in columns else find_name(name, earlier)
        names.append(shared if shared and shared not in names else name)
    columns += [name for name in names if name not in columns]
    return names


def _load(
    connection: Connection, insert: str, source: Source, names: Sequence[str], scan: Scan | None
) -> None:
    insert += f" {literal(source.name)} as _file,"
    if source.is_typed:
        connection.execute(
            f"{insert} {typed_values(connection, source, names, True)} from {source.scan} as source"
        )
        return
    values = _values(names)
    if scan:
        connection.execute(f"{insert} {values} from {scan.sql}")
        return
    for batch in tolerant_batches(source, len(names)):
        connection.register("tolerant_batch", batch)
        connection.execute(f"{insert} _malformed, {values} from tolerant_batch")
        connection.unregister("tolerant_batch")
