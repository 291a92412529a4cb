"""What an analysis's section of the report reads, and what it gives."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Literal, TypeVar, cast

import yaml

from pyhousing.core.report.panels import Finding, Panel, Remark, Table, cut
from pyhousing.core.sqltext import Connection, column_types

Tab = Literal["market", "release", "homes", "ratios", "models", "data"]
_Reader = TypeVar("_Reader", bound=Callable[..., Any])


class Source:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.sale_columns = list(column_types(connection, "from sales"))
        self.memory: dict[Hashable, Any] = {}

    def table(self, query: str, *parameters: object) -> Table:
        found = self._connection.execute(query, parameters)
        return Table([column[0] for column in found.description], found.fetchall())

    def rows(self, query: str, *parameters: object) -> list[Any]:
        return self.table(query, *parameters).rows

    def column(self, query: str, *parameters: object) -> list[Any]:
        return [value for (value,) in self.rows(query, *parameters)]

    def first(
        self, most: int, what: str, name: str, query: str, *parameters: object
    ) -> tuple[Table, list[Remark]]:
        """Return a sorted query's first rows and, if it has more, a note that table `name` has the rest."""
        table = self.table(f"{query} limit {most}", *parameters)
        if len(table.rows) < most:
            return table, []
        return table, cut(most, self.column(f"select count(*) from ({query})", *parameters)[0], what, name)

    @cached_property
    def config(self) -> dict[str, Any]:
        return yaml.safe_load(self.column("select config from runs")[0])

    def has_log_outcome(self, fit_name: str) -> bool:
        return bool(self.column("select is_log_outcome from fits where fit_name = ?", fit_name)[0])


def remembered(read: _Reader) -> _Reader:
    """Cache a reader's answers for one page. A global cache would keep the connection, and so its lock."""

    @wraps(read)
    def recall(source: Source, *arguments: Hashable) -> Any:
        if (read, arguments) not in source.memory:
            source.memory[read, arguments] = read(source, *arguments)
        return source.memory[read, arguments]

    return cast(_Reader, recall)


@dataclass(frozen=True)
class Section:
    tab: Tab
    # Each gives sentences of one kind, the most important first.
    findings: Sequence[Callable[[Source], Iterable[Finding]]]
    # A panel with no rows is left out.
    panels: Sequence[Callable[[Source], Iterable[Panel]]]
