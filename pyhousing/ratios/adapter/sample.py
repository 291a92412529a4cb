"""Reading a study's sales, and saying which of them cannot be used."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal
from pyhousing.errors import FitError, pluralised
from pyhousing.numerics.arrays import Floats, Ints, Rows
from pyhousing.ratios.plan import RatioPlan
from pyhousing.ratios.statistics import IndexErrors, RatioStudy, ratio_study
from pyhousing.ratios.trimming import Fences

# If a larger share of the sales is left out, the rest may not stand for them.
_MOST_LEFT_OUT = 0.2
# If mending the ids' spelling would join a larger share of the sales, it is no coincidence.
_MOST_MISSPELT = 0.01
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
        return f"(from {self.sales} where fit_name = {literal(fit.name)})"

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

    def study(self, sales: Sales, fences: Fences | None = None) -> RatioStudy:
        """Return the statistics of some of these sales."""
        index = None if self.index_draws is None else IndexErrors(sales.cell, self.index_draws)
        return ratio_study(sales.value, sales.price, fences, index, sales.home if self.has_resales else None)


def read_sample(tables: Tables, fit: RatioPlan, index_draws: Floats | None) -> Sample:
    columns = [f"label_{number}" for number in range(len(fit.by))]
    numbers = [f"number_{number}" for number in range(len(fit.numbers))]
    # The order must say nothing of the values, as like homes that tie are paired in it.
    table = tables.connection.sql(f"""
        select _position as position, sale_date - date '1970-01-01' as day, value, price * growth as price,
            price as paid, hash(coalesce(property_id, 'sale ' || _position)) as home, coalesce(cell, 0) as cell,
            class, {", ".join([*columns, *numbers, "0"])}
        from {tables.sales_of(fit)} where value * growth is not null
        order by hash(value, paid, sale_date, property_id, class, {", ".join([*numbers, "0"])})
    """).to_arrow_table()
    arrays = {name: table[name].to_numpy() for name in Sales.__annotations__}
    homes, arrays["home"] = np.unique(arrays["home"], return_inverse=True)
    groups = {}
    for each, column in zip(fit.by, columns, strict=True):
        labels = pc.unique(table[column]).sort()
        if len(labels) > _MOST_GROUPS:
            raise FitError(f"`by`: {each.name} has {len(labels):,} values, and the most is {_MOST_GROUPS:,}.")
        groups[each.name] = pc.index_in(table[column], labels).to_numpy(), labels.to_pylist()
    return Sample(
        Sales(**arrays),
        groups,
        np.array([table[name].to_numpy() for name in numbers]).reshape(len(numbers), len(table)).T,
        np.unique(table["class"].to_numpy(), return_inverse=True)[1],
        index_draws,
        len(homes) < len(table),
    )


def pass_on_roll_messages(tables: Tables, fit: RatioPlan, result: Result) -> None:
    for failure, warning, note in tables.connection.execute(f"""
        select failure, warning, note from {tables.roll}
        where fit_name = {literal(result.name)} and property_id is null order by all
    """).fetchall():
        if failure:
            raise FitError(failure)
        (result.warnings if warning else result.notes).append(warning or note)


def account_for_sales(tables: Tables, fit: RatioPlan, result: Result) -> None:
    """Count the sales and values that give no ratio, by cause. Fail if none is left."""
    ((n_sales, n_unlisted, n_unvalued, n_unmoved),) = tables.connection.execute(f"""
        select count(*), count(*) filter (not is_listed), count(*) filter (is_listed and value is null),
            count(value) filter (growth is null)
        from {tables.sales_of(fit)}
    """).fetchall()
    if not n_sales:
        raise FitError("No sales are left to study. Check `where` and `cleaning_funnel`.")
    counts = {
        "n_sales_unmatched": n_unlisted,
        "n_sales_without_value": n_unvalued,
        "n_sales_unmoved": n_unmoved,
    }
    causes = [
        "found no partner in `values`",
        f"[has|have] no value above zero for {fit.settings.value}",
        f"cannot be moved, as the index {fit.settings.index} has no value for [its|their] period or for `as_of`",
    ]
    said = [pluralised(count, cause) for count, cause in zip(counts.values(), causes, strict=True) if count]
    sentence = f"Of {n_sales:,} sales, {', and '.join(said)}." if said else ""
    advice, is_misspelt = _about_ids(tables, fit, n_sales) if n_unlisted else ("", False)
    if sum(counts.values()) == n_sales:
        raise FitError(f"No sale has a ratio. {sentence}{advice}")
    if is_misspelt or sum(counts.values()) > _MOST_LEFT_OUT * n_sales:
        result.warnings.append(f"{sentence} The rest may not be typical.{advice}")
    elif said:
        result.notes.append(sentence)
    if fit.settings.values:
        ((n_values, n_unsold),) = tables.connection.execute(f"""
            select count(*), count(*) - (select count(distinct property_id) from {tables.sales_of(fit)} where is_listed)
            from {tables.roll_of(fit)}
        """).fetchall()
        result.notes.append(
            f"Of {n_values:,} homes in `values`, {pluralised(n_unsold, '[has|have]')} no sale in the study."
        )
        counts |= {"n_values": n_values, "n_values_unmatched": n_unsold}
    result.add_statistics(counts)


def _about_ids(tables: Tables, fit: RatioPlan, n_sales: int) -> tuple[str, bool]:
    """Return a sentence that shows an id of each table, and whether the two spell their ids differently."""
    bare = r"ltrim(regexp_replace(lower(property_id), '[^\pL\pN]', '', 'g'), '0')"
    unlisted = f"(select property_id as sold, {bare} as bare from {tables.sales_of(fit)} where not is_listed)"
    roll = f"(select min(property_id) as listed, {bare} as bare from {tables.roll_of(fit)} group by bare)"
    ((n_alike, sold, listed, any_sold, any_listed),) = tables.connection.execute(f"""
        select count(listed), min(sold) filter (listed is not null), arg_min(listed, sold), min(sold),
            (select min(listed) from {roll})
        from {unlisted} left join {roll} using (bare)
    """).fetchall()
    if n_alike > _MOST_MISSPELT * n_sales:
        return (
            f" {n_alike:,} differ only in zeros, case or punctuation, as '{sold}' among the sales and '{listed}' in "
            "`values` do. Spell the ids alike.",
            True,
        )
    if any_sold is None:
        return " They have no `property_id`.", False
    return f" One such id is '{any_sold}', and those of `values` look like '{any_listed}'.", False
