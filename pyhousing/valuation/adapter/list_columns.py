"""The rows of a list of homes, and each column with the type that it has among the sales."""

from collections.abc import Sequence

from pyhousing.core.names import tidy_header
from pyhousing.core.sqltext import Connection, column_types, is_numeric, literal, quote, scalar
from pyhousing.errors import InputError
from pyhousing.reading.columns import ColumnHints, convert_columns, read_dates
from pyhousing.reading.config import FileOptions
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.files import Source
from pyhousing.reading.loading import load_rows


class ListColumns:
    rows = "listed_rows"

    def __init__(
        self, connection: Connection, sources: Sequence[Source], options: FileOptions, setting: str
    ) -> None:
        self._connection, self._sources, self._options, self._setting = connection, sources, options, setting
        self.warnings: list[str] = []
        self._typed: dict[tuple[str, str], str] = {}
        loaded = load_rows(connection, sources, tidy_header(sources[0].header)[0], None, setting)
        if not scalar(
            connection, f"create or replace temp table {self.rows} as from ({loaded}) where _skip is null"
        ):
            raise InputError(f"{sources[0].name} has no rows. Check `{setting}`.")
        self._types = column_types(connection, f"from {self.rows}")

    def typed(self, column: str, kind: str) -> str:
        """Return SQL for a column as this type. A value that does not fit is missing, and gets a warning."""
        own = self._types.get(column, "VARCHAR")
        if column not in self._types:
            return f"null::{kind}"
        if own == kind or (is_numeric(own) and is_numeric(kind)):
            return quote(column)
        if (column, kind) not in self._typed:
            if is_numeric(kind):
                self._typed[column, kind] = self._number(column)
            else:
                self._typed[column, kind] = self._date(column) if kind == "DATE" else self._cast(column, kind)
        return self._typed[column, kind]

    def _number(self, column: str) -> str:
        own = f"(select _file, _row, {quote(column)} from {self.rows})"
        hints = ColumnHints(self._setting, self._options.decimal, numbers=[column])
        number = convert_columns(self._connection, own, self._sources, hints)[column]
        if number.misfits:
            n_more = sum(form.count for form in number.misfits) - 1
            self.warnings.append(
                f"{number.misfits[0]} in column '{column}' is no number, so it counts as missing"
                + (f", as do {n_more:,} more." if n_more else ".")
            )
        return number.sql if is_numeric(number.type) else self._cast(column, "DOUBLE")

    def _date(self, column: str) -> str:
        by_file = read_dates(self._connection, self.rows, column, self._options.date_format, self._setting)
        days = [
            f"{literal(f'{file} {text}')}: date '{day}'"
            for file, own in by_file.items()
            for text, day in own.items()
        ]
        value = f"{quote(column)}::date" if self._types[column] == "TIMESTAMP" else quote(column)
        return f"map {{{', '.join(days)}}}[_file || ' ' || {date_text_sql(value)}]" if days else "null::date"

    def _cast(self, column: str, kind: str) -> str:
        sql = f"try_cast({quote(column)} as {kind})"
        query = f"select min({quote(column)}::varchar) from {self.rows} where {sql} is null"
        if kind != "VARCHAR" and (misfit := scalar(self._connection, query)):
            self.warnings.append(
                f"{self._sources[0].name}: '{misfit}' in column '{column}' is not {kind} as in the sales, so it counts "
                "as missing."
            )
        return sql
