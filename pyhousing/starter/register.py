"""Opening a sales file for `init`: finding its encoding and layout, and reading its columns as arrays."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from pyhousing.core.names import unnamed
from pyhousing.core.sqltext import Connection, is_numeric, quote, scalar
from pyhousing.errors import InputError
from pyhousing.reading.code_pages import latin_code_page
from pyhousing.reading.columns import ColumnHints, Conversion, convert_columns, data_columns
from pyhousing.reading.config import FileOptions
from pyhousing.reading.delimited import records
from pyhousing.reading.encoding import MIXED, UnclearEncodingError, open_bytes, open_text
from pyhousing.reading.files import Source, find_files, inspect_files, reading
from pyhousing.reading.header import SEARCH_ROWS, Rows, looks_like_data
from pyhousing.reading.layout import skip_reason
from pyhousing.reading.loading import load_rows
from pyhousing.reading.record_types import find_sale_record
from pyhousing.reading.workbook import EVERY_SHEET
from pyhousing.sales.profiling.presets import Preset, find_preset, header_for
from pyhousing.sales.profiling.sample import Column, read_columns
from pyhousing.sales.profiling.vocabulary import suggests
from pyhousing.starter.excerpt import excerpts
from pyhousing.starter.proposal import Choice, settings_of

RAW, TYPED = "raw_rows", "typed_rows"
# Enough lines to show every kind of row, from enough files that some have sales.
_LINES_FOR_TYPES, _FILES_FOR_TYPES = 2_000, 20
# Where this share of the lines are ASCII, a wrong encoding spoils only a few names.
_NEARLY_ALL_LINES = 0.95
# One long row has a stray separator. A header lacks a name if this share of the rows are long, and this many.
_NEARLY_ALL, _FEWEST_ROWS = 0.9, 10


@dataclass
class Register:
    connection: Connection
    sources: list[Source]
    # The keys under `sales` that say how to read it.
    options: dict[str, Choice]
    # The share of its rows that are here.
    share: float
    # What the user should check about its layout.
    questions: list[str]

    def __post_init__(self) -> None:
        self._read()
        self.preset: Preset | None = find_preset(self.columns)

    def _read(self) -> None:
        self.conversions = convert_columns(self.connection, RAW, self.sources, ColumnHints("sales"))
        numbers = {
            name: number.sql
            for name, own in self.conversions.items()
            if isinstance(number := own if is_numeric(own.type) else own.as_number, Conversion)
        }
        copies = {name: quote(f"_number_{position}") for position, name in enumerate(numbers)}
        values = [f"{own.sql} as {quote(name)}" for name, own in self.conversions.items()]
        values += [f"{sql} as {copies[name]}" for name, sql in numbers.items()]
        self.connection.execute(f"create or replace table {TYPED} as select {', '.join(values)} from {RAW}")
        names = {name: self.identifier(name) for name in self.conversions}
        self.columns: dict[str, Column] = read_columns(self.connection, TYPED, names, copies)

    def drop_layout_rows(self, date_column: str, price_column: str) -> None:
        """Drop totals and repeated headers, which show once the date and price are known, and retype the columns."""
        if not all(source.is_typed for source in self.sources):
            skip = skip_reason(list(self.conversions), date_column, price_column, self.sources)
            if scalar(self.connection, f"delete from {RAW} where {skip} is not null"):
                self._read()

    def identifier(self, name: str) -> str:
        """Return the name as a config's SQL would have it."""
        return name if re.fullmatch("[a-z_][a-z0-9_]*", name) and name not in self._keywords else quote(name)

    @cached_property
    def _keywords(self) -> set[str]:
        query = "select keyword_name from duckdb_keywords() where keyword_category != 'unreserved'"
        return {name for (name,) in self.connection.execute(query).fetchall()}


@contextmanager
def open_register(path: str, encoding: str | None) -> Iterator[Register]:
    with TemporaryDirectory() as folder, duckdb.connect() as connection:
        with reading(path, "sales"):
            files, share = excerpts(find_files([path], Path(), "sales"), Path(folder))
        try:
            given = FileOptions(path=list(map(str, files)), encoding=encoding, sheet=EVERY_SHEET)
        except ValueError:
            advice = "Try utf-8, cp1252 or gbk."
            raise InputError(f"--encoding: '{encoding}' is not a text encoding. {advice}") from None

        def inspect_with(**changes: object) -> list[Source]:
            nonlocal given
            given = given.model_copy(update=changes)
            return inspect_files(connection, given, Path(), [], "sales")

        try:
            sources = inspect_with()
        except UnclearEncodingError:
            if not all(map(_is_nearly_ascii, files)):
                raise
            sources = inspect_with(encoding="cp1252")
        if (better := _other_latin(sources)) and not encoding:
            sources = inspect_with(encoding=better)
        if not sources[0].header:
            raise InputError(f"{sources[0].name} has no columns. Export it again.")
        questions: list[str] = []
        if options := _layout(sources, questions):
            sources = inspect_with(**settings_of(options))
        if len({source.location for source in sources}) < len(sources):
            options["sheet"] = Choice(EVERY_SHEET, "Several sheets have the same columns, so all are read.")
        options |= _encoding(sources, given.encoding, is_guess=not encoding)
        rows = load_rows(connection, sources, "", None, "sales")
        connection.execute(f"create table {RAW} as from ({rows}) where _skip is null and _malformed is null")
        if not data_columns(connection, RAW) or not scalar(connection, f"select count(*) from {RAW}"):
            raise InputError(f"{sources[0].name} has a header but no rows that fit it. Export it again.")
        _check_most_rows_fit(connection, rows)
        yield Register(connection, sources, options, share, questions)


def _check_most_rows_fit(connection: Connection, rows: str) -> None:
    """Refuse a file whose rows mostly do not fit its header, since the few that do would mislead."""
    query = f"""
        select arg_min((_file, _row, _malformed), _position) filter (_malformed is not null) from ({rows})
        where _skip is null having count(_malformed) > count(*) / 2
    """
    if first := scalar(connection, query):
        file, row, text = first
        raise InputError(
            f"{file}: most rows have more or fewer fields than the header. The first is row {row}: '{text[:200]}'. "
            "Put quotes around the values that hold the separator."
        )


def _layout(sources: Sequence[Source], questions: list[str]) -> dict[str, Choice]:
    """Return the keys that a file needs if it has several kinds of rows, or no header."""
    options, first_row = dict[str, Choice](), sources[0].header
    if sale := find_sale_record(_first_lines(sources), lambda code: suggests(code, "sale")):
        why = "The first field says what a row is. These rows hold the sales, and the others are skipped."
        options["record_type"] = Choice(code := sale.row[0].strip(), why)
        first_row = first_row if len(first_row) == len(sale.row) else sale.row
        if sale.rivals and not header_for(first_row):
            questions.append(f"Are the sales the rows of type '{code}', and not of type '{sale.rivals[0]}'?")
    if known := header_for(first_row):
        options["header"] = Choice(known, "The file has no header row, but its rows have a known layout.")
    elif not sources[0].is_typed and _is_data(first_row):
        names = [unnamed(position) for position in range(1, len(first_row) + 1)]
        options["header"] = Choice(names, "The file has no header row. Rename its columns here, and below.")
    elif completed := _completed_header(first_row, _first_rows(sources[0])):
        why = "Each row has one more field than the header has names. Check that the names fit the columns."
        options["header"] = Choice(completed, why)
    return options


def _first_rows(source: Source) -> Rows:
    if source.format != "csv":
        return []
    with reading(source.name, "sales"), open_text(Path(source.location), source.encoding) as file:
        return list(islice(records(file, source.separator), source.header_row, SEARCH_ROWS))


def _first_lines(sources: Sequence[Source]) -> list[str]:
    lines: list[str] = []
    for source in sources[:: -(-len(sources) // _FILES_FOR_TYPES)]:
        if source.format == "csv":
            with reading(source.name, "sales"), open_text(Path(source.location), source.encoding) as file:
                lines += islice(file, _LINES_FOR_TYPES)
    return lines


def _is_data(first_row: Sequence[str]) -> bool:
    return looks_like_data(first_row) and not any(suggests(cell, "price") for cell in first_row)


def _is_nearly_ascii(path: Path) -> bool:
    """Whether the header and nearly all other lines are ASCII."""
    with open_bytes(path) as file:
        is_plain = [line.isascii() for line in file]
    return is_plain[0] and sum(is_plain) > _NEARLY_ALL_LINES * len(is_plain)


def _other_latin(sources: Sequence[Source]) -> str | None:
    """Return a Latin code page that fits the text better than cp1252, which a run would assume."""
    if {source.encoding for source in sources} != {"cp1252"}:
        return None
    with open_text(Path(sources[0].location), "cp1252") as file:
        found = latin_code_page(file.read(1 << 20))
    return None if found == "cp1252" else found


def _encoding(sources: Sequence[Source], given: str | None, is_guess: bool) -> dict[str, Choice]:
    names = {source.encoding for source in sources}
    if not (given or (len(names) == 1 and sources[0].encoding_guessed and MIXED not in names)):
        return {}
    why = "Not UTF-8, and its text reads as this. If names look wrong, run `init` again with --encoding."
    return {"encoding": Choice(names.pop(), why * is_guess)}


def _completed_header(header: Sequence[str], rows: Rows) -> list[str] | None:
    """Return the header with a name for the one field that it lacks, or None if the rows do not show such a field."""
    long = [row for row in rows if len(row) == len(header) + 1 and row[-1].strip()]
    if len(long) < max(_NEARLY_ALL * len(rows), _FEWEST_ROWS) or _has_split_number(long):
        return None
    # R writes a row's number first, under no name.
    firsts = [row[0] for row in long]
    is_numbered = all(map(str.isdigit, firsts)) and all(int(a) < int(b) for a, b in pairwise(firsts))
    has_own_id = re.search(r"(?i)id|n[or]|index|#", header[0])
    return [unnamed(1), *header] if is_numbered and not has_own_id else [*header, unnamed(len(header) + 1)]


def _has_split_number(rows: Rows) -> bool:
    """Whether a comma in a number, as in 250,000 or 250000,00 with no quotes, makes the extra field."""
    return any(
        all(row[i][-1:].isdigit() and re.fullmatch(r"\d{2,3}(\.\d+)?\D*", row[i + 1]) for row in rows)
        and len({len(row[i + 1].partition(".")[0]) for row in rows}) == 1
        for i in range(len(rows[0]) - 1)
    )
