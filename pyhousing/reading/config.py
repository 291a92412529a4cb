"""The keys that say how to read a file or a table."""

import codecs
import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from pyhousing.core.config import Names, Section, is_postgres


class FileOptions(Section):
    path: Names = Field(default_factory=list)
    """A file, a glob or a list of them: CSV (also gzipped), Parquet, xlsx or JSON lines."""
    header: list[str] | None = None
    """Column names, only for files that have none, or whose own header lacks its first or last name."""
    record_type: str | None = Field(default=None, min_length=1, coerce_numbers_to_str=True)
    """For a file with several kinds of rows: the first field of those to read, such as `B`. The others are skipped."""
    sheet: str | None = None
    """The worksheet to read, or `'*'` for all that hold the columns. Needed when several do."""
    encoding: str | None = None
    """Text encoding, such as `cp1252` or `gbk`. Default: detected."""
    separator: str | None = Field(default=None, min_length=1, max_length=1)
    """The character between fields. Default: detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Default: detected."""
    date_format: str | None = None
    """`day_first`, `month_first` or a `strptime` pattern such as `%y%m%d`. Default: detected."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except LookupError:
            raise ValueError(f"'{name}' is not a text encoding. Try utf-8, cp1252 or gbk.") from None
        return codecs.lookup(name).name

    @field_validator("date_format")
    @classmethod
    def _known_date_format(cls, text: str) -> str:
        if text not in ("day_first", "month_first") and "%y" not in text.lower():
            raise ValueError("use day_first, month_first or a pattern with a year, such as '%d/%m/%Y'.")
        return text


class TableOptions(FileOptions):
    relation: str | None = None
    """In place of `path`: `schema.table`, `ref('model')` or `source('name', 'table')`."""
    query: str | None = None
    """In place of `path`: a query that PostgreSQL runs, read-only."""
    database: str | None = None
    """The DuckDB file or `postgresql://user@host/name` that holds it. Other tables default to that of the sales."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, [self.path, self.relation, self.query])) != 1:
            raise ValueError(
                "give either path (files) or relation (a table in your warehouse), or else query."
            )
        if self.database and (self.path or self._is_in_dbt):
            raise ValueError(
                "database goes with relation, the table to read from it, and without ref() or source()."
            )
        return self

    @property
    def is_given(self) -> bool:
        return bool(self.path or self.relation or self.query)

    @property
    def is_in_postgres(self) -> bool:
        return is_postgres(self.database or "")

    @property
    def _is_in_dbt(self) -> bool:
        return bool(re.match(r"[{\s]*(ref|source)\s*\(", self.relation or ""))

    def beside(self, sales: "TableOptions") -> Self:
        """Return these options with the sales' database as their default."""
        if self.database or self.path or self._is_in_dbt:
            return self
        return self.model_copy(update={"database": sales.database})


TableOrPath = Annotated[
    TableOptions, BeforeValidator(lambda value: {"path": value} if isinstance(value, str | list) else value)
]

# The keys that say where a table is, and not what it holds.
PLACE_KEYS = (
    "path",
    "relation",
    "query",
    "database",
    "header",
    "record_type",
    "sheet",
    "encoding",
    "separator",
)
