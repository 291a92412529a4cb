"""The model that fits each valuation's rounds, and turns them into rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, literal, n_threads
from pyhousing.core.tables import Relation, as_sql, columns
from pyhousing.errors import FitError, pluralised, some
from pyhousing.indices.adapter.rows import INDEX_PARTS
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.adapter.evaluation import EVALUATION_PARTS, Tested, add_evaluation, add_headline
from pyhousing.valuation.adapter.flags import WITHOUT_VALUE, flag_homes
from pyhousing.valuation.adapter.indices import add_indices
from pyhousing.valuation.adapter.tables import Items, Sample, Tables, read_items, read_sample
from pyhousing.valuation.baselines import moved_prices, plain_regression
from pyhousing.valuation.margins import WILD, stretch
from pyhousing.valuation.model import Valuation, value_homes
from pyhousing.valuation.plan import Round, ValuationPlan

_FLOATS = pa.list_(pa.float64())
_PARTS = EVALUATION_PARTS | {
    "price_index": INDEX_PARTS["price_index"],
    "segments": INDEX_PARTS["segments"],
    "homes": pa.schema(
        [
            *columns(int="item previous", float="value value_low value_high", text="flag"),
            ("log_parts", _FLOATS),
            ("comparables", pa.list_(pa.int32())),
            ("adjusted_prices", _FLOATS),
        ]
    ),
}
# A larger share of prices far from their values is more than stray errors.
_MANY_WILD = 0.02


@dataclass(frozen=True)
class _Earlier:
    """What is kept of a round that values later sales."""

    number: int
    sale_items: Ints
    tested: Tested
    own_stretch: float


def valuation_fits(
    connection: Connection, fits: Sequence[ValuationPlan], items: Relation, cells: Relation, pools: Relation
) -> Relation:
    tables = Tables(as_sql(items), as_sql(cells), as_sql(pools))
    return run_fits(connection, fits, _PARTS, lambda fit, result: _estimate(connection, fit, tables, result))


def _estimate(connection: Connection, fit: ValuationPlan, tables: Tables, result: Result) -> None:
    if fit.problem:
        raise FitError(fit.problem)
    result.notes += fit.notes
    items, threads = read_items(connection, fit, tables), n_threads(connection)

    def fit_round(given: tuple[Round, Sample]) -> tuple[Sample, Valuation] | _Earlier:
        own, sample = given
        data = sample.sales, sample.log_price, sample.homes, sample.cells
        if own.number:
            return _as_earlier(own, items, sample, value_homes(*data, explain=False))
        # The first round has the most homes, so its last steps can use the cores that the others have left.
        return sample, value_homes(*data, threads)

    samples = ((each, read_sample(connection, fit, each, items, tables)) for each in fit.rounds)
    first, *others = map_in_order(fit_round, samples, threads)
    assert isinstance(first, tuple)
    sample, valued = first
    earlier = {each.number: each for each in others if isinstance(each, _Earlier)}
    known = {0: sample.sale_items} | {number: each.sale_items for number, each in earlier.items()}

    def calibration(own: Round) -> Tested | None:
        """Return the errors that could be known on the round's cutoff."""
        if own.calibrated_by is None:
            return None
        tested = earlier[own.calibrated_by].tested
        return tested[np.isin(tested.items, known[own.number])]

    def factor(own: Round, otherwise: float) -> float:
        tested = calibration(own)
        return stretch(tested.price - tested.value, tested.margins) if tested else otherwise

    result.n_obs, headline = len(sample.sales), calibration(fit.rounds[0])
    if not headline:
        result.warnings.append(
            "The sales span too few quarters to test the intervals on later ones, so they allow for no surprise in "
            "the market."
        )
    own_factor = factor(fit.rounds[0], valued.own_stretch)
    _add_homes(result, fit, items, sample, valued, valued.margins * own_factor)
    _name_unvalued(connection, fit, tables, result)
    add_indices(result, fit, items, sample, valued.trend)
    result.add_statistics(valued.statistics | {"interval_stretch": own_factor})
    quarters = []
    for own in (each for each in fit.rounds if each.is_tested):
        tested = earlier[own.number].tested
        end = np.datetime64(own.cutoff, "M") + 4
        in_quarter = items.homes.day[tested.items] < end.astype("M8[D]").astype(int)
        in_quarter &= np.isin(tested.items, sample.sale_items)
        margins = tested.margins * factor(own, earlier[own.number].own_stretch)
        quarters.append(replace(tested, margins=margins)[in_quarter])
    if quarters:
        add_evaluation(result, fit, items, headline := Tested.joined(quarters))
    if headline:
        add_headline(result, headline)
        if (share := np.mean(np.abs(headline.price - headline.value) >= WILD)) > _MANY_WILD:
            result.warnings.append(
                f"{share:.0%} of recent prices are under a tenth or over ten times their value, and the intervals do "
                "not try to hold those. See `sale_flags`, and `cleaning.exclude`."
            )


def _as_earlier(own: Round, items: Items, sample: Sample, valued: Valuation) -> _Earlier:
    unknown = np.full(len(sample.homes), np.nan)
    tested = Tested(
        sample.home_items,
        np.full(len(sample.homes), np.datetime64(own.cutoff)),
        items.log_price[sample.home_items],
        valued.log_value,
        valued.margins,
        plain_regression(sample.sales, sample.log_price, sample.homes) if own.is_tested else unknown,
        moved_prices(valued.trend, sample.log_price, sample.homes) if own.is_tested else unknown,
    )
    return _Earlier(own.number, sample.sale_items, tested, valued.own_stretch)


def _add_homes(
    result: Result, fit: ValuationPlan, items: Items, sample: Sample, valued: Valuation, margins: Floats
) -> None:
    flags = flag_homes(result, fit, items, sample, valued.support)
    has_value = ~np.isin(flags, WITHOUT_VALUE)
    log_value, previous = np.where(has_value, valued.log_value, np.nan), sample.homes.previous

    def lists(values: Floats, is_kept: Floats) -> pa.Array:
        is_kept = is_kept & has_value[:, None]
        ends = np.append(0, np.cumsum(is_kept.sum(axis=1))).astype(np.int32)
        return pa.ListArray.from_arrays(ends, values[is_kept])

    is_found = valued.comparables >= 0
    result.add(
        "homes",
        item=sample.home_items,
        previous=np.where(previous < 0, -1, sample.sale_items[previous]),
        value=np.exp(log_value),
        value_low=np.exp(log_value - margins[:, 0]),
        value_high=np.exp(log_value + margins[:, 1]),
        flag=flags,
        log_parts=lists(valued.parts, np.ones(valued.parts.shape, bool)),
        comparables=lists(sample.sale_items[valued.comparables].astype(np.int32), is_found),
        adjusted_prices=lists(np.exp(valued.adjusted), is_found),
    )


def _name_unvalued(connection: Connection, fit: ValuationPlan, tables: Tables, result: Result) -> None:
    meanings = {
        "duplicate_id": f"{fit.id_name} stands on rows that differ",
        "unreadable": "fields do not fit the header",
    }
    for problem, names in connection.execute(f"""
        select problem, list(property_id order by property_id) from {tables.items}
        where fit_name = {literal(fit.name)} and problem is not null group by problem order by problem
    """).fetchall():
        homes = pluralised(len(names), "[home has|homes have] no value, as [its|their]")
        result.warnings.append(f"{homes} {meanings[problem]}: {some(names, 3)}. Mend the list.")
