"""Binding the config's names and SQL expressions to the columns that exist."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import duckdb

from pyhousing.core.names import find_name, name_key, tidy_name
from pyhousing.core.sqltext import Connection, brief, column_types, is_numeric, quote
from pyhousing.errors import ConfigError, suggest
from pyhousing.reading.columns import Conversion
from pyhousing.sales.formula_warnings import formula_warnings

# A string, a comment, a quoted name, or a bare name that is no function, type or field.
_TOKEN = re.compile(r"""'(?:[^']|'')*'|--.*|"((?:[^"]|"")+)"|(?<![\w.:])([^\W\d]\w*+)(?!\s*\()""")
NUMERIC_COPY_PREFIX = "_number_of_"
_RANDOM = re.compile(r"(?i)\b(random|gen_random_uuid|uuid(v[47])?|nextval)\s*\(")


@dataclass(frozen=True)
class Bound:
    sql: str
    type: str

    @property
    def is_numeric(self) -> bool:
        return is_numeric(self.type) or self.type == "BOOLEAN"


def names_in(expression: str) -> Iterator[str]:
    """Yield everything in an expression that could name a column."""
    yield expression
    for quoted, bare in _TOKEN.findall(expression):
        if quoted or bare:
            yield quoted.replace('""', '"') or bare


@dataclass
class Scope:
    connection: Connection
    types: dict[str, str] = field(default_factory=dict)
    # Text columns that are nearly all numbers: how to read each as one, or why that would be a guess.
    numbers: dict[str, Conversion | str] = field(default_factory=dict)
    # Those that some expression needs as a number. `stg_sales` carries both forms.
    needed_numbers: dict[str, Conversion] = field(default_factory=dict)
    # The expressions behind derived columns.
    definitions: dict[str, str] = field(default_factory=dict)
    # What the expressions bound so far may not have been meant to say.
    warnings: list[str] = field(default_factory=list)

    def key(self, expression: str, setting: str) -> Bound:
        """Bind an expression whose values name groups."""
        return self.value(expression, setting, is_key=True)

    def value(self, expression: str, setting: str, is_key: bool = False) -> Bound:
        """Bind a column's name, or else a SQL expression."""
        self._warn(expression, is_key)
        if (name := tidy_name(expression)) in self.types:
            return Bound(quote(name), self.types[name])
        # Several models evaluate one expression, and they must agree.
        if call := _RANDOM.search(_TOKEN.sub("", expression)):
            raise ConfigError(
                f"{setting}: {call[1]}() gives other values each time it is read. "
                "Use a hash of a column, such as hash(sale_id) % 10 = 0 for a tenth of the sales."
            )
        try:
            return self._bind(expression, ())
        except duckdb.Error as error:
            if bound := self._with_numbers(expression, setting):
                return bound
            if loose := find_name(expression, self.types):
                return Bound(quote(loose), self.types[loose])
            raise ConfigError(f"{setting}: {self._explain(expression, error)}") from None

    def number(self, expression: str, setting: str, otherwise: str = "") -> str:
        """Bind a number. Where it cannot be computed, as on overflow, it is missing."""
        bound = self.value(expression, setting)
        if not bound.is_numeric:
            name = find_name(expression, self.types)
            bound = (name and self._with_numbers(quote(name), setting)) or bound
        if not bound.is_numeric:
            raise ConfigError(f"{setting}: '{expression}' is {bound.type}, not a number. {otherwise}".strip())
        if bound.sql.startswith("("):
            with suppress(duckdb.Error):
                self._type_of(f"try({bound.sql})")
                return f"try({bound.sql}::double)"
        return f"{bound.sql}::double"

    def condition(self, expression: str, setting: str) -> str:
        bound = self.value(expression, setting)
        if bound.type != "BOOLEAN":
            raise ConfigError(f"{setting}: '{expression}' must be a condition, such as price > 0.")
        return bound.sql

    def _warn(self, expression: str, is_key: bool, seen: Collection[str] = ()) -> None:
        if tidy_name(expression) not in self.types:
            self.warnings += formula_warnings(expression, is_key)
        for written in names_in(expression):
            if (name := find_name(written, self.definitions)) and name not in seen:
                self._warn(self.definitions[name], is_key and written == expression, {*seen, name})

    def _bind(self, expression: str, as_numbers: Collection[str]) -> Bound:
        def respell(token: re.Match[str]) -> str:
            """Let `floor_area` and `"Floor Area"` both reach the column, however its header is written."""
            written = token[1].replace('""', '"') if token[1] else token[2]
            if not written or not (found := find_name(written, self.types)):
                return token[0]
            if found in as_numbers:
                return numeric_copy(found)
            # A bare keyword such as `in` must not be taken for a column named `in.`.
            return quote(found) if token[1] or "_" in name_key(found) else token[0]

        # The line break ends a trailing comment.
        sql = f"({_TOKEN.sub(respell, expression)}\n)"
        return Bound(sql, self._type_of(sql))

    def _type_of(self, sql: str) -> str:
        nulls = [f"null::{kind} as {quote(name)}" for name, kind in self.types.items()]
        nulls += [f"null::double as {numeric_copy(name)}" for name in self.numbers]
        # Selecting a column as well refuses an aggregate.
        with self.connection.cursor() as trial:
            return column_types(
                trial, f"select {sql} as value, _row from (select 0 as _row, {', '.join(nulls)})"
            )["value"]

    def _with_numbers(self, expression: str, setting: str) -> Bound | None:
        """Bind with nearly numeric text read as numbers, in this expression only."""
        mentioned = {find_name(name, self.types) for name in names_in(expression)}
        numbers = {name: number for name, number in self.numbers.items() if name in mentioned}
        try:
            bound = self._bind(expression, numbers) if numbers else None
        except duckdb.Error:
            return None
        for name, number in numbers.items():
            if isinstance(number, str):
                raise ConfigError(f"{setting}: {number}")
            self.needed_numbers[name] = number
        return bound

    def _explain(self, expression: str, error: duckdb.Error) -> str:
        if unknown := re.search(r'Referenced column "(.*?)" (was )?not found', str(error)):
            return f"there is no column '{unknown[1]}'. {suggest(unknown[1], self.types)}"
        if '"_row"' in str(error):
            return f"'{expression}' sums up many rows. Give an expression of one sale's columns."
        return f"cannot use '{expression}'. {brief(error).split(' Candidate functions')[0]}"


def numeric_copy(name: str) -> str:
    """Return the quoted name of the working column that holds a text column as numbers."""
    return quote(NUMERIC_COPY_PREFIX + name)
