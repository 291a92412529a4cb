"""The plan for a price index."""

import dataclasses
import re
from datetime import date
from importlib.util import find_spec
from typing import Any, Self

import numpy as np

from pyhousing.core.cleaned_sales import CleanedSales, Days
from pyhousing.core.plan import Draft, Expression, Fit, Planned, SalesFit
from pyhousing.core.subject import Subject
from pyhousing.errors import ConfigError
from pyhousing.hedonic.plan import HedonicPlan, plan_regression
from pyhousing.hedonic.terms import is_log
from pyhousing.indices.config import (
    MAX_SEGMENTS,
    AnyIndex,
    ClassicIndex,
    Evaluation,
    HedonicIndex,
    HierarchicalIndex,
    ImputationIndex,
    Index,
    MedianIndex,
    PairIndex,
    RegressionIndex,
    RollingIndex,
    SimpleIndex,
    SparIndex,
    TrendIndex,
)
from pyhousing.indices.provisional import first_provisional
from pyhousing.numerics import wild
from pyhousing.numerics.periods import MONTHS, Period, period_number, period_start
from pyhousing.reading.tables import inspect_table
from pyhousing.sales.context import PlanContext
from pyhousing.sales.scope import Scope


class Refit(Planned):
    """A fit on part of the sales, for evaluation.

    Each home draws a number from 0 to 1, and those from `low` to `high` are kept or dropped.
    """

    kind: str
    number: int
    low: float
    high: float
    keeps_drawn: bool
    periods_cut: int


class StockRows(Planned):
    is_counted: bool
    # Each row's `by` values, its year if there is one, and its value or count.
    rows: list[tuple[list[str], int | None, float]]


class Presentation(Planned):
    """How estimated paths become published series."""

    base_year: int | None = None
    # Whether the history holds the base, so that the sales need not.
    has_frozen_base: bool = False
    seasonally_adjusted: bool = False
    # The `by` columns of each level of aggregates.
    levels: list[list[str]] = []
    stock: StockRows | None = None
    provisional_from: date | None = None
    # Whether another fit needs draws of the index's errors.
    with_errors: bool = False


class MarketPlan(Planned):
    """Sales that `market_prices` sums up once, for all the indices that follow them."""

    names: list[str]
    where: str
    price: str
    period: Period
    by: list[Expression]
    # The `by` columns of each level of segments: the finest, and those of the aggregates.
    levels: list[list[str]]


class Indexed(Fit):
    """A fit of any analysis that publishes a price index."""

    def market(self) -> MarketPlan:
        raise NotImplementedError

    def index_reads(self) -> list[str]:
        """Return SQL for what the index reads of a sale. The history counts a change in it as a revised sale."""
        return self.reads()


class IndexPlan(SalesFit, Indexed):
    period: Period
    months: int
    base_period: date | None
    presentation: Presentation
    revision_window: int | None
    value_properties: bool
    evaluate: Evaluation | None
    max_segments: int = MAX_SEGMENTS
    # The pairs that it is fitted or tested on.
    price: str
    min_holding_days: int
    min_annual_return: float | None
    max_annual_return: float | None
    # In one of `refit_plans()`, the part of the sales that it is fitted on.
    refit: Refit | None = None

    def reads(self) -> list[str]:
        return [*super().reads(), self.price]

    def checksum(self, sales: CleanedSales) -> object:
        # An index with `where` also reads the other sales: they part its resales, and the last dates its refits.
        others = self.where != "true" and sales.by_day("true", ["property_id", "sale_date"]).checksum
        return super().checksum(sales), others

    def check_size(self, sales: CleanedSales) -> None:
        # That module imports this one.
        from pyhousing.indices.adapter.calendar import Calendar, check_segment_count

        check_segment_count(n_segments := self._n_combinations(sales, self.by))
        # Which periods a repeat-sales index spans is known only from its pairs.
        if not isinstance(self, PairIndexPlan) and len(periods := self.days(sales).periods(self.months)):
            calendar = Calendar.spanning(np.unique(periods), self.period)
            calendar.check_size(n_segments)
            if isinstance(self, SimpleIndexPlan):
                calendar.check_strata(self._n_combinations(sales, self.strata))
        super().check_size(sales)

    def _n_combinations(self, sales: CleanedSales, columns: list[Expression]) -> int:
        values = ", ".join(f"{each.sql}::varchar" for each in columns)
        return sales.n_distinct(self.where, [f"hash({values})"])[0] if columns else 1

    def completed(self, sales: CleanedSales) -> Self:
        own = self.days(sales)
        first = len(own.days) and first_provisional(
            own.days, own.n_sales, self.months, sales.registration_days
        )
        return self.presented(provisional_from=period_start(first, self.period)) if first else self

    def shift(self, days: Days) -> float:
        # These add up prices, so that one flagged sale can move them by any amount.
        if self.method in ("arithmetic", "spar"):
            return np.inf
        period = np.unique(days.periods(self.months), return_inverse=True)[1]
        return float(np.max(np.bincount(period, days.pull) / np.bincount(period, days.n_sales)))

    def essentials(self, days: Days) -> Self:
        # Where every sale of the base period is flagged, the index starts from its own first period.
        base, unflagged = self.base_period, days.periods(self.months)[days.n_sales > days.n_flagged]
        base = base if base and period_number(base, self.period) in unflagged else None
        fit = super().essentials(days).replace(base_period=base, evaluate=None, value_properties=False)
        return fit.presented(
            seasonally_adjusted=False, with_errors=False, levels=self.presentation.levels[:1]
        )

    def subject(self) -> Subject:
        own = super().subject() or Subject(self.names(), self.where, f"try(ln({self.price}))", [], [])
        return dataclasses.replace(own, period=self.period, by=[each.sql for each in self.by])

    def market(self) -> MarketPlan:
        return MarketPlan(
            names=[self.name],
            where=self.where,
            price=self.price,
            period=self.period,
            by=self.by,
            levels=[[each.name for each in self.by], *self.presentation.levels],
        )

    def presented(self, **changes: Any) -> Self:
        return self.replace(presentation=self.presentation.replace(**changes))

    def starting(self, first_period: date) -> Self:
        """Return the plan without its base, if that is frozen and lies before this period. Splicing brings it back."""
        year = self.presentation.base_year
        base = date(year, 1, 1) if year else self.base_period
        if base and base < first_period and self.presentation.has_frozen_base:
            return self.replace(base_period=None).presented(base_year=None)
        return self

    def refits(self) -> list[Refit]:
        if not self.evaluate:
            return []
        kinds = [
            ("fold", self.evaluate.folds, 1 / self.evaluate.folds),
            ("vintage", self.evaluate.periods, 0),
            ("subsample", self.evaluate.subsamples, 0.25),
        ]
        return [
            Refit(
                kind=kind,
                number=number,
                low=(number - 1) * width,
                high=number * width,
                keeps_drawn=kind == "subsample",
                periods_cut=number if kind == "vintage" else 0,
            )
            for kind, count, width in kinds
            for number in range(1, count + 1)
        ]

    def refit_plans(self) -> list[Self]:
        """Return a plan for each refit, for methods whose sales SQL must prepare anew for each."""
        return [self.variant(number, refit=refit) for number, refit in enumerate(self.refits())]


class PairIndexPlan(IndexPlan):
    settings: ClassicIndex | TrendIndex | HierarchicalIndex
    pair_weights: str | None

    def reads(self) -> list[str]:
        return [*super().reads(), *filter(None, [self.pair_weights])]

    def subject(self) -> Subject:
        return dataclasses.replace(super().subject(), is_from_resales=True)


class TimeDummyPlan(IndexPlan, HedonicPlan):
    robust: bool
    official: RollingIndex | ImputationIndex | None
    # What the outcome is the log of.
    amount: str

    def market(self) -> MarketPlan:
        return super().market().replace(price=self.amount)

    def to_prepare(self) -> dict[str, list[Self]]:
        return {"regressions": [self, *self.refit_plans()]}


class WildRatios(Planned):
    """When a ratio of price to appraisal is wild, for SQL. The cuts are those of every robust index."""

    median_deviations: float = wild.CUT * wild.DEVIATION_PER_MEDIAN
    least_deviation: float = float(wild.LEAST_CUT)
    fewest_sales: int = wild.FEWEST_DEGREES


class SimpleIndexPlan(IndexPlan):
    """A `median` index, which may have strata, or a `spar` index, which has an appraisal for each round."""

    strata: list[Expression] = []
    appraisals: list[Expression] = []
    robust: bool = False
    wild: WildRatios = WildRatios()

    def reads(self) -> list[str]:
        strata = [f"{each.sql}::varchar" for each in self.strata]
        return [*super().reads(), *strata, *(each.sql for each in self.appraisals)]

    def to_prepare(self) -> dict[str, list[Self]]:
        return {"simple_refits": self.refit_plans()}

    def subject(self) -> Subject:
        numbers = [f"try(ln({each.sql}))" for each in self.appraisals]
        return dataclasses.replace(
            super().subject(), numbers=numbers, classes=[each.sql for each in self.strata]
        )


def plan_index(name: str, index: AnyIndex, context: PlanContext) -> IndexPlan:
    fit: IndexPlan
    if isinstance(index, RegressionIndex):
        fit = plan_time_dummies(name, index, context.scope)
    elif isinstance(index, SimpleIndex):
        fit = plan_simple_index(name, index, context.scope)
    else:
        fit = plan_pair_index(name, index, context.scope, bool(context.sales.id_parts))
    if not (stock := index.aggregate and index.aggregate.stock):
        return fit
    from pyhousing.indices.adapter.stock import read_stock

    connection, setting = context.scope.connection, f"indices.{name}.aggregate.stock"
    table, by = stock.beside(context.sections["sales"]), [each.name for each in fit.by]
    sources = inspect_table(connection, table, context.folder, context.relations.get(name), by, setting)
    return fit.presented(stock=read_stock(connection, stock, sources, by, setting))


def plan_markets(draft: Draft) -> None:
    """List each distinct set of sales, prices, periods and segments that some index has."""
    alike: dict[str, list[MarketPlan]] = {}
    for market in (fit.market() for fit in draft.all_fits() if isinstance(fit, Indexed)):
        alike.setdefault(market.model_dump_json(exclude={"names"}), []).append(market)
    draft.lists["markets"] = [own[0].replace(names=[each.names[0] for each in own]) for own in alike.values()]


def plan_pair_index(
    name: str, index: ClassicIndex | TrendIndex | HierarchicalIndex, scope: Scope, has_property_id: bool
) -> PairIndexPlan:
    if not has_property_id:
        raise ConfigError(
            f"indices.{name}: a repeat-sales index needs `sales.columns.property_id`. "
            "Where homes have no id, use `method: hedonic`, `median` or `spar`."
        )
    weights = index.weights if isinstance(index, ClassicIndex) else None
    return PairIndexPlan(
        **dict(_plan_shared(name, index, index, scope)),
        settings=index,
        pair_weights=weights and scope.number(weights, f"indices.{name}.weights"),
    )


def plan_time_dummies(
    name: str, index: HedonicIndex | RollingIndex | ImputationIndex, scope: Scope
) -> TimeDummyPlan:
    if not is_log(index.outcome):
        raise ConfigError(
            f"indices.{name}.outcome: a time-dummy index needs a natural log, such as ln(price). "
            "In DuckDB, log() has base 10. A column that holds one must have ln or log in its name."
        )
    if {"sale_date", "sale_month", f"sale_{index.period}"} & {*index.absorb, index.group}:
        raise ConfigError(f"indices.{name}: absorbing time leaves nothing for the index. Remove that effect.")
    regression = plan_regression(
        name, index, scope, "indices", f"date_trunc('{index.period}', sale_date)::date"
    )
    # Resales that test the index, or that it values, are those that a repeat-sales index takes by default.
    own = _plan_shared(name, index, PairIndex(), scope)
    # exp(ln(price)) is not quite the price.
    column = re.fullmatch(r"(?i)ln\((\w+)\)", index.outcome)
    return TimeDummyPlan(
        **dict(own) | dict(regression.replace(method=own.method, by=own.by)),
        amount=scope.number(column[1], f"indices.{name}.outcome") if column else f"exp({regression.outcome})",
        robust=index.robust,
        official=None if isinstance(index, HedonicIndex) else index,
    )


def plan_simple_index(name: str, index: MedianIndex | SparIndex, scope: Scope) -> SimpleIndexPlan:
    setting = f"indices.{name}"
    own = _plan_shared(name, index, PairIndex(price=index.price), scope)
    where = scope.condition(index.where, f"{setting}.where") if index.where else "true"
    fit = SimpleIndexPlan(**dict(own.replace(where=where)))
    if isinstance(index, MedianIndex):
        return fit.replace(strata=_keys(index.strata, f"{setting}.strata", scope))
    appraisals = [
        Expression(name=each, sql=scope.number(each, f"{setting}.appraisal"))
        for each in dict.fromkeys(index.appraisal)
    ]
    return fit.replace(appraisals=appraisals, robust=index.robust)


def _keys(names: list[str], setting: str, scope: Scope) -> list[Expression]:
    return [Expression(name=each, sql=scope.key(each, setting).sql) for each in dict.fromkeys(names)]


def _plan_shared(name: str, index: Index, pairs: PairIndex, scope: Scope) -> IndexPlan:
    if index.seasonally_adjusted and not find_spec("statsmodels"):
        raise ConfigError(f"indices.{name}.seasonally_adjusted needs: pip install 'pyhousing[seasonal]'")
    outcome = f"ln({pairs.price})"
    return IndexPlan(
        name=name,
        method=index.method_name,
        outcome_text=outcome,
        is_log=is_log(outcome),
        by=_keys(index.by, f"indices.{name}.by", scope),
        period=index.period,
        months=MONTHS[index.period],
        base_period=index.base_period,
        presentation=Presentation(
            base_year=index.base_year,
            seasonally_adjusted=index.seasonally_adjusted,
            levels=index.aggregate_levels(),
        ),
        revision_window=index.revision_window,
        value_properties=index.value_properties,
        evaluate=index.evaluate,
        price=scope.number(pairs.price, f"indices.{name}.price"),
        min_holding_days=pairs.min_holding_days,
        min_annual_return=pairs.min_annual_return,
        max_annual_return=pairs.max_annual_return,
    )
