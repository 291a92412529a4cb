"""Reading the pages' definitions, and keeping what a run has rows for.

A page's `queries` are SQL that both DuckDB and PostgreSQL accept. Their capitalised columns are shown, under those
names, and the others serve to filter and sort. In them, `$when` and `$caution` stand for the expressions below. Any
other `$name` is an earlier query of the page, or a text that an analysis chooses, such as the headline index's name.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from string import Template
from typing import Any

import yaml

from pyhousing.core.analysis import load
from pyhousing.core.report.sentences import FLAGS
from pyhousing.core.report.source import Source
from pyhousing.core.sqltext import Connection, column_types, literal, scalar
from pyhousing.running.registry import analyses_in

_PAGES = ("market", "segments", "contributions", "indices", "homes", "ratios", "models", "data")
# The one in C is several times faster, but not every PyYAML has it.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# The name of a row's period, from `period` and `period_start`.
_WHEN = """(case period
    when 'quarter' then 'Q' || extract(quarter from period_start) || ' '
    when 'month' then substr('JanFebMarAprMayJunJulAugSepOctNovDec',
        3 * cast(extract(month from period_start) as integer) - 2, 3) || ' '
    else '' end || extract(year from period_start))"""
# A row's `flag` and `is_provisional` in the report's words, or an empty text.
_CAUTION = f"""concat_ws('. ', case when is_provisional or flag = 'provisional' then 'Provisional' end,
    'Doubtful: ' || case flag {" ".join(f"when {literal(flag)} then {literal(text)}" for flag, text in FLAGS.items())}
    else replace(nullif(flag, 'provisional'), '_', ' ') end)"""


@dataclass(frozen=True)
class Query:
    name: str
    sql: str
    # The type of each column.
    columns: dict[str, str]


@dataclass(frozen=True)
class Chart:
    title: str
    query: Query
    # `number`, `table`, `lines`, `series` or `ranking`.
    kind: str = "table"
    # The column along the axis, and the one whose values each get a colour.
    x: str = ""
    by: str = ""
    # The column to draw or, for each mark of `lines`, the columns.
    y: Any = None
    # A d3 format for the numbers, and those of a table's columns that differ.
    format: str = ",.3r"
    formats: dict[str, list[str]] = field(default_factory=dict)
    # A table's columns, if not all, and those that sort it.
    columns: list[str] = field(default_factory=list)
    order: list[str] = field(default_factory=list)
    # In Superset's units of 8 pixels.
    height: int = 50


@dataclass(frozen=True)
class Filter:
    """A menu of a column's values. It applies to those of its page's charts whose query has the column."""

    title: str
    query: Query
    column: str
    # What it opens on. A menu with a default takes exactly one value, and any other as many as one likes.
    default: str | None


@dataclass(frozen=True)
class Page:
    title: str
    # In Markdown.
    note: str
    # Each narrows the menus after it.
    filters: list[Filter]
    rows: list[list[Chart]]


def read_pages(connection: Connection) -> list[Page]:
    """Return the pages and charts that have something to show."""
    source = Source(connection)
    choices: dict[str, str] = {}
    for name in dict.fromkeys(each.dashboard_choices for each in analyses_in(source.config)):
        choices |= load(name)(source) if name else {}
    pages = (_page(connection, name, choices) for name in _PAGES)
    return [page for page in pages if page.rows]


def _page(connection: Connection, name: str, choices: Mapping[str, str]) -> Page:
    page = yaml.load((Path(__file__).with_name("pages") / f"{name}.yml").read_text(encoding="utf-8"), _LOADER)
    in_sql = defaultdict(lambda: "null", {key: _sql_text(text) for key, text in choices.items()})
    in_sql |= {"when": _WHEN, "caution": _CAUTION}
    in_note = defaultdict(str, {key: _markdown_text(text) for key, text in choices.items()})
    queries = {}
    for key, template in page["queries"].items():
        sql = in_sql[key] = Template(template).substitute(in_sql)
        if connection.execute(f"from ({sql}) limit 1").fetchall():
            queries[key] = Query(f"{name}_{key}", sql, column_types(connection, sql))
    filters: list[Filter] = []
    for each in page.get("filters", []):
        if query := queries.get(each["query"]):
            default = _first(connection, query, each["column"], each.get("first_by"), filters)
            filters.append(Filter(each["title"], query, each["column"], default))
    rows = [
        [Chart(**each | {"query": queries[each["query"]]}) for each in row if each["query"] in queries]
        for row in page["rows"]
    ]
    return Page(page["title"], Template(page["note"]).substitute(in_note), filters, [*filter(None, rows)])


def _first(
    connection: Connection, query: Query, column: str, order: str | None, earlier: list[Filter]
) -> str | None:
    """Return a column's first value in an order, if one is given, among the rows that earlier menus open on."""
    chosen = " and ".join(["true", *(f"{each.column} = {literal(each.default)}" for each in earlier)])
    return order and scalar(
        connection, f"select {column} from ({query.sql}) where {chosen} order by {order} limit 1"
    )


def _sql_text(text: str) -> str:
    """Return SQL for a text, without the characters that Jinja or a database's driver would act on."""
    return (
        "("
        + re.sub(r"[{%:\\\x00-\x1f]", lambda found: f"' || chr({ord(found[0])}) || '", literal(text))
        + ")"
    )


def _markdown_text(text: str) -> str:
    return re.sub(r"[^\w ,]|_", lambda found: f"&#{ord(found[0])};", text)
