"""What an analysis gives the report: findings, and panels that draw a table's rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

# For each region its rings, each a list of eastings and one of northings.
Shapes = Mapping[str, list[list[list[int]]]]
# Text that shows while a panel's first menus have these choices.
Remark = tuple[Sequence[str], str]


@dataclass(frozen=True)
class Finding:
    text: str
    # The fit or table behind it, in small print.
    basis: str = ""
    is_doubtful: bool = False


@dataclass(frozen=True)
class Table:
    names: list[str]
    rows: list[Any]


@dataclass(frozen=True)
class Measure:
    """Columns to draw. A chart offers those of its measures that have values."""

    label: str
    value: str
    low: str | None = None
    high: str | None = None
    flag: str = "flag"


@dataclass(frozen=True)
class Chart:
    kind: Literal["lines", "columns", "stack", "dots", "bars", "waterfall", "map", "classes"]
    # The column along the axis, or that names the rows or regions.
    along: str
    measures: Sequence[Measure]
    # The column that splits the rows into lines or layers, and how many lines show at first.
    series: str | None = None
    n_shown: int = 10
    # What dots are read against: a number, or the first row's value of a measure.
    reference: float | Measure = 0
    # Dots for only so many rows from each end of the table.
    ends: int | None = None
    shapes: Shapes | None = None


@dataclass(frozen=True)
class Panel:
    """The chart, the table under it and the CSV all show the rows that the reader has picked."""

    id: str
    title: str
    note: str
    table: Table
    chart: Chart | None = None
    # Columns that each get a menu, and the earlier panel whose menus also apply here.
    picks: Sequence[str] = ()
    follows: str | None = None
    captions: Sequence[Remark] = ()
    # Columns of fractions, shown as 5% and as +5%.
    shares: str = ""
    changes: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    # What was left out to keep the page small.
    cuts: Sequence[Remark] = ()
    is_wide: bool = False


def cut(n_shown: int, total: int, what: str, table: str, *choices: str) -> list[Remark]:
    text = f"Only {n_shown:,} of {total:,} {what} are here. The table {table} has them all."
    return [(choices, text)] if n_shown < total else []
