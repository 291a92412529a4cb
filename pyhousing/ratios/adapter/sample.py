"""Reading a study's sales into arrays."""

from dataclasses import dataclass

import numpy as np

from pyhousing.core.sqltext import Connection, literal, scalar
from pyhousing.core.tables import read_arrays
from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Floats, Ints, Rows
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.statistics import IndexErrors, RatioStudy, ratio_study
from pyhousing.ratios.trimming import Fences

# Each group takes about two milliseconds.
_MOST_GROUPS = 20_000


@dataclass(frozen=True)
class Tables:
    """Queries for what SQL has prepared."""

    connection: Connection
    sales: str
    roll: str
    moves: str

    def sales_of(self, fit: RatioPlan) -> str:
        unflagged = f"anti join {fit.flagged} using (_position)" if fit.flagged else ""
        return f"(from {self.sales} {unflagged} where fit_name = {literal(fit.names()[0])})"

    def roll_of(self, fit: RatioPlan) -> str:
        return f"(from {self.roll} where fit_name = {literal(fit.names()[0])} and property_id is not null)"

    def moves_of(self, fit: RatioPlan) -> str:
        return f"(from {self.moves} where fit_name = {literal(fit.names()[0])})"


@dataclass(frozen=True)
class Sales(Rows):
    """The sales that have a ratio. `price` is moved to `as_of` where the study asks for that, and `paid` is not."""

    position: Ints
    day: Ints
    value: Floats
    price: Floats
    paid: Floats
    home: Ints
    # Each sale's row of the index's errors.
    cell: Ints

    @property
    def ratio(self) -> Floats:
        return self.value / self.price


@dataclass(frozen=True)
class Sample:
    sales: Sales
    # By breakdown, each sale's code and the codes' labels.
    groups: dict[str, tuple[Ints, list[str]]]
    # What makes homes alike: (sales, k) numbers, and a code.
    numbers: Floats
    classes: Ints
    index_draws: Floats | None
    has_resales: bool

    def study(self, sales: Sales, fences: Fences | None = None, only_median: bool = False) -> RatioStudy:
        """Return the statistics of some of these sales."""
        index = None if self.index_draws is None else IndexErrors(sales.cell, self.index_draws)
        homes = sales.home if self.has_resales else None
        return ratio_study(sales.value, sales.price, fences, index, homes, only_median)


def read_sample(tables: Tables, fit: RatioPlan, n_sales: int, index_draws: Floats | None) -> Sample:
    """Read the `n_sales` sales that have a ratio. Text comes as its hash, which takes far less memory."""
    rows = f"from {tables.sales_of(fit)} where value * growth is not null"
    by = [] if fit.sensitivity_of else [each.name for each in fit.by]
    labels, numbers = (
        [f"label_{at}" for at in range(len(by))],
        [f"number_{at}" for at in range(len(fit.numbers))],
    )
    more = [f"hash({name}) as {name}" for name in labels] + [
        f"coalesce({name}, 'nan') as {name}" for name in numbers
    ]
    found = read_arrays(
        tables.connection,
        f"""
        select _position as position, (sale_date - date '1970-01-01')::integer as day, value, price * growth as price,
            price as paid, coalesce(cell, 0)::integer as cell,
            hash(coalesce(property_id, 'sale ' || _position)) as home,
            hash({", ".join(["value, paid, day, property_id, class", *numbers])}) as content,
            {", ".join(["class", *more])}
        {rows}
        """,
        n_sales,
    )
    # Like homes that tie are paired in this order, so it must say nothing of their values.
    order = np.argsort(found.pop("content"))
    for name, values in found.items():
        found[name] = values[order]
    found["home"], classes = _codes(found["home"]), _codes(found.pop("class"))
    return Sample(
        Sales(**{name: found[name] for name in Sales.__annotations__}),
        {
            name: _groups(tables, name, f"select distinct {label} {rows}", found.pop(label))
            for name, label in zip(by, labels, strict=True)
        },
        np.array([found.pop(name) for name in numbers]).reshape(len(numbers), n_sales).T,
        classes,
        index_draws,
        has_resales=bool(found["home"].max() + 1 < n_sales),
    )


def _codes(hashes: Ints) -> Ints:
    return np.unique(hashes, return_inverse=True)[1].astype(np.int32)


def _groups(tables: Tables, name: str, labels: str, hashes: Ints) -> tuple[Ints, list[str]]:
    codes = _codes(hashes)
    if codes.max() >= _MOST_GROUPS:
        raise FitError(f"`by`: {name} has {codes.max() + 1:,} values, and the most is {_MOST_GROUPS:,}.")
    return codes, scalar(
        tables.connection, f"select list(label order by hash(label)) from ({labels}) as found(label)"
    )
