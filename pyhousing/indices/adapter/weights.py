"""An aggregate's weights, from the value of sales or from the stock."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import read_arrays
from pyhousing.errors import FitError, some, suggest
from pyhousing.indices.aggregation import Weights, full_years
from pyhousing.indices.plan import IndexPlan, StockRows
from pyhousing.numerics.arrays import Floats, Ints

# The stock and the sales may disagree on segments that hold up to this share of either.
_MOST_UNWEIGHTED = 0.05


def read_weights(
    connection: Connection, table: str, fit: IndexPlan, segments: dict[str, list[str]], result: Result
) -> Weights:
    sold = read_arrays(connection, f"from {table} where fit_name = {literal(fit.name)}")
    years, row = np.unique(sold["year"], return_inverse=True)
    values, counts = np.zeros((2, len(years), len(segments)))
    values[row, sold["segment_number"]], counts[row, sold["segment_number"]] = sold["value"], sold["n_sales"]
    full = full_years(counts.sum(axis=1))
    years, values, counts = years[full], values[full], counts[full]
    if not (stock := fit.presentation.stock):
        return Weights(values, years)
    amounts, stock_years = _by_segment(stock, segments, values.sum(axis=0), result)
    if not stock.is_counted:
        return Weights(amounts, stock_years)
    latest = (
        0 * years if stock_years is None else np.maximum(np.searchsorted(stock_years, years, "right") - 1, 0)
    )
    return Weights(amounts[latest] * _mean_prices(values, counts), years)


def _spelled_plainly(values: Sequence[str]) -> tuple[object, ...]:
    """Return a key under which 2 matches 2.0 and True matches true, as the sales' typed columns spell them."""
    return tuple(
        Decimal(each) if re.fullmatch(r"-?\d+(\.\d+)?", each) else each.casefold() for each in values
    )


def _by_segment(
    stock: StockRows, segments: dict[str, list[str]], sold: Floats, result: Result
) -> tuple[Floats, Ints | None]:
    """Return (years, segments) amounts. Rows of one segment and year are added up."""
    numbers = {tuple(values): number for number, values in enumerate(segments.values())}
    by_spelling: dict[tuple[object, ...], list[int]] = {}
    for values, position in numbers.items():
        by_spelling.setdefault(_spelled_plainly(values), []).append(position)
    years = sorted({year or 0 for _, year, _ in stock.rows})
    amounts, unsold = np.full((len(years), len(segments)), np.nan), dict[str, float]()
    for key, year, amount in stock.rows:
        alike = by_spelling.get(_spelled_plainly(key), [])
        if (number := numbers.get(tuple(key), alike[0] if len(alike) == 1 else None)) is not None:
            cell = years.index(year or 0), number
            amounts[cell] = np.nan_to_num(amounts[cell]) + amount
        else:
            unsold[" / ".join(key)] = unsold.get(" / ".join(key), 0) + amount
    is_absent = np.isnan(amounts).any(axis=0) & (sold > 0)
    if absent := [name for name, is_so in zip(segments, is_absent, strict=True) if is_so]:
        sentence = f"The stock has no row for {some(absent)}" + " in some years" * (len(years) > 1)
        if sold[is_absent].sum() > _MOST_UNWEIGHTED * sold.sum():
            hint = f" {suggest(absent[0], unsold)}" if unsold else ""
            raise FitError(f"{sentence}. Add the rows, spelled as in the sales.{hint}")
        result.warnings.append(f"{sentence}, so they have no weight.")
    amounts = np.nan_to_num(amounts)
    if not len(years) or not amounts.sum(axis=1).all():
        raise FitError("The stock is empty or all zero, at least in one year. Correct it.")
    if share := sum(unsold.values()) / (sum(unsold.values()) + amounts.sum()):
        (result.warnings if share > _MOST_UNWEIGHTED else result.notes).append(
            f"The aggregates leave out {share:.1%} of the stock, which has no sales: {some(unsold, 3)}."
        )
    return amounts, np.array(years) if years[0] else None


def _mean_prices(values: Floats, counts: Floats) -> Floats:
    """Return (years, segments) mean prices. With no sales, a segment keeps its usual ratio to the market's."""
    market = (values.sum(axis=1) / counts.sum(axis=1))[:, None]
    expected = (counts * market).sum(axis=0)
    ratio = np.divide(values.sum(axis=0), expected, out=np.ones_like(expected), where=expected > 0)
    return np.divide(values, counts, out=market * ratio, where=counts > 0)
