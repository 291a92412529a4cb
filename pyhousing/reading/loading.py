"""Loading every input row into one DuckDB table, with the file and row it came from."""

from collections.abc import Collection, Mapping, Sequence
from itertools import compress

import pyarrow as pa

from pyhousing.core.names import find_name, tidy_header, unnamed
from pyhousing.core.sqltext import Connection, column_types, literal, quote, scalar, tidy_text
from pyhousing.errors import ConfigError
from pyhousing.reading import json_lines
from pyhousing.reading.delimited import records
from pyhousing.reading.files import Source, reading
from pyhousing.reading.layout import skip_reason
from pyhousing.reading.lines import EXACT_TEXTS, MOST_ODD_LINES
from pyhousing.reading.native import native_scan, plain_scan
from pyhousing.reading.tolerant import fitted, tolerant_batches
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
    if (len(sources) == 1 and sources[0].is_typed) or "_position" in column_types(connection, rows):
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
    """Return a query for the rows, which lacks `_position` if numbering them can wait until they are stored.

    Numbering a text file's rows as they are read would take one thread. Given the names of all `dates`, columns of
    plain dates and whole numbers come as such, which is much quicker than text.
    """
    columns: list[str] = []
    names = [_shared_names(source, columns) for source in sources]
    _keep_order(connection)
    day, dated = find_name(date_column, columns), {find_name(name, columns) for name in dates or ()}
    is_typing = dates is not None and not all(source.is_typed for source in sources)
    wanted = {name: "date" if name in dated else "bigint" for name in columns if is_typing}
    if typed := union_of_typed(connection, sources, names):
        return typed
    has_unnamed = any(name == unnamed(position) for position, name in enumerate(columns, 1))
    if day and not has_unnamed and (plain := _plain_rows(sources, names, day, wanted, setting)):
        return plain

    table = quote(f"loaded_{setting}")
    text_columns = ", ".join(f"{quote(name)} varchar" for name in ["_file", "_malformed", *columns])
    connection.execute(f"create or replace temp table {table} (_row bigint, {text_columns})")
    moves: dict[int, int] = {}
    for source, own in zip(sources, names, strict=True):
        with reading(source.name, setting):
            moves |= _load(connection, table, source, own)
    columns = [
        name
        for position, name in enumerate(columns, 1)
        if name != unnamed(position) or scalar(connection, f"select count({quote(name)}) from {table}")
    ]
    skip = skip_reason(
        columns, find_name(date_column, columns), value_column and find_name(value_column, columns), sources
    )
    move = _step_function("_position", moves)
    in_file_order = (
        f"select * exclude (_skip) replace (_position + {move} as _position, _row + {move} as _row)"
    )
    rows = f"""(
        select _position, {skip} as _skip, _file, _row, _malformed, {", ".join(map(quote, columns))}
        from ({in_file_order} from ({numbered(connection, table)}))
    )"""
    query = f"select _position from {rows} where _skip is not null order by 1 limit {MOST_ODD_LINES + 1}"
    skipped = [position for (position,) in connection.execute(query).fetchall()]
    position = f"_position - {_step_function('_position', {each: n for n, each in enumerate(skipped, 1)})}"
    if len(skipped) > MOST_ODD_LINES:
        order = "order by _position" if any(moves.values()) else ""
        position = f"count(*) filter (_skip is null) over ({order} rows unbounded preceding)"
    data = f"from {rows} where _skip is null"
    # Most columns of text show themselves in the first rows.
    likely = _exact_types(
        connection, f"{data} limit 2000", {name: wanted[name] for name in columns if wanted}
    )
    casts = "".join(
        f", try_cast({quote(name)} as {kind}) as {quote(name)}"
        for name, kind in _exact_types(connection, data, likely).items()
    )
    return f"select * replace ({position} as _position{casts}) from {rows}"


def _plain_rows(
    sources: Sequence[Source],
    names: Sequence[Sequence[str]],
    day: str,
    wanted: Mapping[str, str],
    setting: str,
) -> str | None:
    """Return a query that reads the files as they are, if all their lines are data rows."""
    selects, n_before = [], 0
    for source, own in zip(sources, names, strict=True):
        types = {i: wanted[name] for i, name in enumerate(own) if name in wanted}
        with reading(source.name, setting):
            if day not in own or not (scan := plain_scan(source, own.index(day), types)):
                return None
        selects.append(f"""
            select {literal(source.name)} as _file, {source.header_row - n_before}::bigint as _row,
                null::varchar as _malformed, {_values(own, scan.types)} from {scan.sql}
        """)
        n_before += scan.n_rows
    return " union all by name ".join(selects)


def _exact_types(connection: Connection, rows: str, types: dict[str, str]) -> dict[str, str]:
    """Return those of the columns' types that hold all their values without loss."""
    checks = [
        f"bool_and(regexp_full_match({quote(name)}, '{EXACT_TEXTS[kind]}'))" for name, kind in types.items()
    ]
    holds = scalar(connection, f"select [{', '.join(checks)}] from ({rows})") if checks else []
    return dict(compress(types.items(), holds))


def _step_function(number: str, steps: Mapping[int, int]) -> str:
    """Return SQL for the value of the last step that starts at or before a number, or 0 before the first."""

    def branch(part: list[tuple[int, int]]) -> str:
        if len({value for _, value in part}) == 1:
            return f"({part[0][1]})"
        low, high = part[: len(part) // 2], part[len(part) // 2 :]
        return f"case when {number} < {high[0][0]} then {branch(low)} else {branch(high)} end"

    return branch([(0, 0), *sorted(steps.items())])


def _keep_order(connection: Connection) -> None:
    """Have DuckDB keep the rows' order, by which they are numbered, whatever the user's profile says."""
    if not scalar(connection, "select current_setting('preserve_insertion_order')"):
        if scalar(connection, "select current_setting('lock_configuration')"):
            raise ConfigError(
                "Rows are numbered in their order. Remove `preserve_insertion_order: false` from the profile."
            )
        connection.execute("set session preserve_insertion_order = true")


def _values(names: Sequence[str], typed: Collection[int] = ()) -> str:
    values = (f"c{i}" if i in typed else tidy_text(f"c{i}") for i in range(len(names)))
    return ", ".join(f"{value} as {quote(name)}" for value, name in zip(values, names, strict=True))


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


def _load(connection: Connection, table: str, source: Source, names: Sequence[str]) -> dict[int, int]:
    """Append a source's rows. Return steps for how far each of the table's rows stands from its place in the file."""
    n_before = scalar(connection, f"select count(*) from {table}")
    shift = source.header_row - bool(source.glued_row) - n_before
    insert = f"insert into {table} by name select {shift} as _row, {literal(source.name)} as _file,"
    moves, batches = {n_before + 1: 0}, iter(list[pa.Table]())
    if source.is_typed:
        connection.execute(
            f"{insert} {typed_values(connection, source, names, True)} from {source.scan} as source"
        )
    elif not (scan := native_scan(connection, source)):
        batches = tolerant_batches(source, len(names))
    else:
        connection.execute(f"{insert} {_values(names)} from {scan.sql}")
        if scan.left_out:
            # These lines go after the others, which move down to make room for them.
            batches = fitted(source, len(names), records(scan.left_out.values(), source.separator))
            numbers = list(enumerate(scan.left_out, 1))
            moves |= {n_before + line - n + 1: n for n, line in numbers}
            moves |= {n_before + scan.n_rows + n: line - scan.n_rows - n for n, line in numbers}
    for batch in batches:
        connection.register("tolerant_batch", batch)
        connection.execute(f"{insert} _malformed, {_values(names)} from tolerant_batch")
        connection.unregister("tolerant_batch")
    return moves
