"""A valuation's sales as arrays, and those of them that one round knows."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pyhousing.core.names import MISSING
from pyhousing.core.sqltext import Connection
from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.sales.plain_names import plain_name
from pyhousing.sales.profiling.vocabulary import suggests
from pyhousing.valuation.adapter.arrays import as_homes, key_columns, recoded
from pyhousing.valuation.adapter.rounds import FEWEST_SALES
from pyhousing.valuation.fit import Options
from pyhousing.valuation.homes import Homes, link_sales
from pyhousing.valuation.plan import Round, ValuationPlan


@dataclass(frozen=True)
class Items:
    """The sales that any round keeps, in order of date. A key's codes follow the order of its `labels`."""

    homes: Homes
    price: Floats
    labels: list[list[str]]
    # Each home's id by its number, and each sale's.
    home_ids: pa.Array
    sale_ids: pa.Array
    # By the round's number, which sales it keeps.
    kept: dict[int, Bools]


@dataclass(frozen=True)
class Sample:
    """What a round is fitted on, and the later sales that it values. Their codes follow its own `labels`."""

    sale_items: Ints
    sales: Homes
    later_items: Ints
    later: Homes
    labels: list[list[str]]
    options: Options


def read_items(connection: Connection, fit: ValuationPlan, rows: str) -> Items:
    """Read rows like those of `int_valuation_sales`."""
    kept = "".join(f", list_contains(rounds, {each.number}) as round_{each.number}" for each in fit.rounds)
    table = connection.sql(f"""
        select property_id, sale_id, sale_date as day, price, numbers, keys, east, north{kept} from {rows} order by item
    """).to_arrow_table()
    if not len(table):
        raise FitError(f"It needs {FEWEST_SALES} sales up to {fit.as_of}, and cleaning leaves none.")
    keys = key_columns(table, fit.description)
    labels = [pc.unique(texts).sort() for texts in keys]
    codes = [pc.index_in(texts, own).to_numpy() for texts, own in zip(keys, labels, strict=True)]
    ids = table["property_id"].combine_chunks().dictionary_encode()
    return Items(
        as_homes(table, fit.description, codes, ids.indices.to_numpy()),
        table["price"].to_numpy(),
        [own.to_pylist() for own in labels],
        ids.dictionary,
        table["sale_id"].combine_chunks(),
        {each.number: table[f"round_{each.number}"].to_numpy() for each in fit.rounds},
    )


def sample_of(fit: ValuationPlan, round: Round, items: Items) -> Sample:
    known, days = np.flatnonzero(items.kept[round.number]), items.homes.day.astype("M8[D]")
    if len(known) < FEWEST_SALES:
        raise FitError(
            f"It needs {FEWEST_SALES} sales up to {round.cutoff}, and cleaning leaves {len(known)}."
        )
    later = np.flatnonzero(
        (days > np.datetime64(round.cutoff)) & (days <= np.datetime64(round.until or round.cutoff))
    )
    # A code counts only if a sale of this round has it, so that later sales change nothing.
    codes, labels = items.homes.codes, []
    for column, own in zip(codes.T, items.labels, strict=True):
        seen = np.unique(column[known])
        column[:] = recoded(column, seen)
        labels.append([own[code] for code in seen])
    homes = items.homes.with_codes(codes)
    sales = replace(homes[known], previous=link_sales(homes.home[known], homes.day[known]))
    options = Options(
        monotone=[at for at, each in enumerate(fit.description.numbers) if each.name in fit.monotone],
        own_history=fit.settings.own_history,
        kinds=_likely_kinds(fit),
        missing_codes=[own.index(MISSING) if MISSING in own else -1 for own in labels],
        needs_line=not (round.number and homes[later].is_located.all()),
    )
    return Sample(known, sales, later, homes[later], labels, options)


def _likely_kinds(fit: ValuationPlan) -> list[int]:
    """Return the keys that may tell a home's kind: `by` columns that are named for no place, and named categories."""
    names = [plain_name(each.name) for each in fit.description.keys]
    first_by = len(fit.description.categories)
    by = [at for at in range(first_by, len(names)) if not suggests(names[at], "place", "postcode", "address")]
    named = [
        at for at, name in enumerate(names) if suggests(name, "kind") and not suggests(name, "other_subject")
    ]
    return sorted({*by, *named}, key=lambda at: (at not in named, at not in by, at))
