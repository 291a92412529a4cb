"""A valuation's prepared tables, as the arrays of one round."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import read_arrays
from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.valuation.adapter.rounds import FEWEST_SALES
from pyhousing.valuation.homes import Cells, Homes
from pyhousing.valuation.plan import Round, ValuationPlan


@dataclass(frozen=True)
class Tables:
    items: str
    cells: str
    pools: str


@dataclass(frozen=True)
class Items:
    """Every sale and home of a valuation, by `item`. A key's codes follow the order of its `labels`."""

    homes: Homes
    log_price: Floats
    labels: list[list[str]]
    # Why a listed home gets no value, or None.
    problems: Floats


@dataclass(frozen=True)
class Sample:
    """What a round is fitted on, and what it values."""

    sale_items: Ints
    home_items: Ints
    sales: Homes
    log_price: Floats
    homes: Homes
    cells: Cells
    # For each key, the codes in `Items` of those in `sales`.
    known_codes: list[Ints]
    is_far: Bools


def read_items(connection: Connection, fit: ValuationPlan, tables: Tables) -> Items:
    rows = f"from {tables.items} where fit_name = {literal(fit.name)} order by item"
    numbers = "".join(f"coalesce(numbers[{i + 1}], 'nan') as number_{i}, " for i in range(len(fit.numbers)))
    found = read_arrays(
        connection,
        f"""
        select {numbers} day - date '1970-01-01' as day, coalesce(ln(price), 'nan') as log_price, home,
            coalesce(east, 'nan') as east, coalesce(north, 'nan') as north, problem {rows}
        """,
    )
    size = len(found["day"])
    codes, labels = np.empty((size, len(fit.keys)), np.int32), []
    for position in range(len(fit.keys)):
        texts = connection.sql(f"select keys[{position + 1}] {rows}").to_arrow_table()[0]
        distinct = pc.unique(texts).sort()
        codes[:, position] = pc.index_in(texts, distinct).to_numpy()
        labels.append(distinct.to_pylist())
    homes = Homes(
        found["day"],
        np.column_stack([np.empty((size, 0)), *(found.pop(f"number_{i}") for i in range(len(fit.numbers)))]),
        codes[:, : len(fit.categories)],
        codes[:, len(fit.categories) :],
        place=np.column_stack([found["east"], found["north"]]),
        home=found["home"],
        previous=np.full(size, -1, np.int32),
    )
    return Items(homes, found["log_price"], labels, found["problem"])


def read_sample(
    connection: Connection, fit: ValuationPlan, round: Round, items: Items, tables: Tables
) -> Sample:
    own = f"where fit_name = {literal(fit.name)} and round = {round.number}"
    rows = read_arrays(
        connection,
        f"""
        select item, is_known, coalesce(previous, -1) as previous, cell, distance, is_mapped
        from {tables.cells} {own} order by item
        """,
    )
    is_known = rows["is_known"]
    if is_known.sum() < FEWEST_SALES:
        raise FitError(
            f"It needs {FEWEST_SALES} sales up to {round.cutoff}, and cleaning leaves {is_known.sum()}."
        )
    pools = connection.sql(
        f"select cell, is_mapped, nearest from {tables.pools} {own} order by cell"
    ).to_arrow_table()
    sale_items, nearest = rows["item"][is_known], pools["nearest"].combine_chunks()
    cell = np.searchsorted(pools["cell"].to_numpy(), rows["cell"])
    cells = Cells(
        cell[is_known],
        cell[~is_known],
        np.split(np.searchsorted(sale_items, nearest.flatten().to_numpy()), nearest.offsets.to_numpy()[1:-1]),
        pools["is_mapped"].to_numpy(),
    )
    # A code counts only if a sale of this round has it, so that later sales and other homes change nothing.
    codes = items.homes.codes[rows["item"]]
    known_codes = [np.unique(column[is_known]) for column in codes.T]
    for column, known, labels in zip(codes.T, known_codes, items.labels, strict=True):
        recoded = np.full(len(labels), -1)
        recoded[known] = np.arange(len(known))
        column[:] = recoded[column]
    homes = items.homes[rows["item"]]
    homes = replace(
        homes,
        categories=codes[:, : len(fit.categories)],
        groups=codes[:, len(fit.categories) :],
        place=np.where(rows["is_mapped"][:, None], homes.place, np.nan),
        previous=np.where(rows["previous"] < 0, -1, np.searchsorted(sale_items, rows["previous"])),
    )
    distance = np.where(rows["is_mapped"], rows["distance"], 0)
    # Twice as far from a sale as nearly all sales are from each other, and over a kilometre.
    is_far = distance[~is_known] > max(2 * np.quantile(distance[is_known], 0.995), 1000)
    home_items, log_price = rows["item"][~is_known], items.log_price[sale_items]
    sales = homes[is_known]
    return Sample(sale_items, home_items, sales, log_price, homes[~is_known], cells, known_codes, is_far)
