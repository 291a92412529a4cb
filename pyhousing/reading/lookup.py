"""Small side tables, such as a price index or test scores, read by the same rules as the sales."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pyhousing.core.names import find_name, tidy_header
from pyhousing.core.sqltext import Connection, quote
from pyhousing.errors import InputError
from pyhousing.reading.columns import ColumnHints, Conversion, convert_columns, data_columns, read_dates
from pyhousing.reading.config import FileOptions
from pyhousing.reading.files import Source, inspect_files, require_columns
from pyhousing.reading.loading import load_rows


@dataclass(frozen=True)
class Lookup:
    connection: Connection
    options: FileOptions
    setting: str
    raw_rows: str
    conversions: dict[str, Conversion]

    @property
    def rows(self) -> str:
        """A query for the typed rows, with `_file` and `_row`."""
        values = ", ".join(
            f"{conversion.sql} as {quote(name)}" for name, conversion in self.conversions.items()
        )
        return f"(select _file, _row, {values} from {self.raw_rows})"

    def name(self, written: str) -> str:
        return str(find_name(written, self.conversions))

    def dates(self, column: str) -> dict[str, dict[str, date]]:
        return read_dates(
            self.connection, self.raw_rows, self.name(column), self.options.date_format, self.setting
        )


def read_lookup(
    connection: Connection,
    options: FileOptions,
    base_dir: Path,
    setting: str,
    texts: Sequence[str],
    numbers: Sequence[str] = (),
) -> Lookup:
    """Read files that must have all these columns. The first text column tells data rows from totals."""
    sources = inspect_files(connection, options, base_dir, [*texts, *numbers], setting)
    return lookup_in(connection, options, sources, setting, texts, numbers)


def lookup_in(
    connection: Connection,
    options: FileOptions,
    sources: Sequence[Source],
    setting: str,
    texts: Sequence[str],
    numbers: Sequence[str],
) -> Lookup:
    names = [*texts, *numbers]
    for source in sources:
        require_columns(source, names, setting)
    for name in names:
        if not find_name(name, tidy_header(sources[0].header)):
            raise InputError(f"{sources[0].name} has no column '{name}'. `{setting}` takes names, not SQL.")
    loaded = load_rows(connection, sources, names[0], numbers[0] if numbers else None, setting)
    rows = f"(from ({loaded}) where _skip is null)"
    for file, row, text in connection.execute(
        f"select _file, _row, _malformed from {rows} where _malformed is not null"
    ).fetchall():
        # A footnote has one field. Anything wider has lost or gained one.
        if sources[0].separator and sources[0].separator in text:
            raise InputError(f"{file}, row {row} does not fit the header: '{text[:200]}'. Mend or remove it.")
    columns = data_columns(connection, rows)
    as_texts, as_numbers = ([str(find_name(name, columns)) for name in each] for each in (texts, numbers))
    hints = ColumnHints(setting, options.decimal, numbers=as_numbers, texts=as_texts)
    return Lookup(connection, options, setting, rows, convert_columns(connection, rows, sources, hints))
