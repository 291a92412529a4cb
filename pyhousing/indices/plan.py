"""The plan for a price index."""

import re
from datetime import date
from importlib.util import find_spec
from typing import Any, Self

from pyhousing.core.plan import Expression, Planned, SalesFit
from pyhousing.errors import ConfigError
from pyhousing.hedonic.plan import HedonicPlan, plan_hedonic
from pyhousing.hedonic.terms import is_log
from pyhousing.indices.config import (
    MAX_SEGMENTS,
    ClassicIndex,
    Evaluation,
    HedonicIndex,
    HierarchicalIndex,
    ImputationIndex,
    Index,
    MedianIndex,
    PairIndex,
    RollingIndex,
    SparIndex,
    TrendIndex,
)
from pyhousing.numerics import wild
from pyhousing.numerics.periods import MONTHS, Period
from pyhousing.sales.scope import Scope


class Refit(Planned):
    """Each home draws a number from 0 to 1. A refit keeps or drops those from `low` to `high`."""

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


class IndexPlan(SalesFit):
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

    def followed(self) -> str:
        """Return SQL for the amount of money whose changes the index measures."""
        return self.price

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
        return [
            self.replace(name=f"{self.name}\x1f{i}", refit=refit) for i, refit in enumerate(self.refits())
        ]


class PairIndexPlan(IndexPlan):
    settings: ClassicIndex | TrendIndex | HierarchicalIndex
    pair_weights: str | None

    def reads(self) -> list[str]:
        return [*super().reads(), *filter(None, [self.pair_weights])]


class TimeDummyPlan(IndexPlan, HedonicPlan):
    robust: bool
    official: RollingIndex | ImputationIndex | None
    # What the outcome is the log of.
    amount: str

    def followed(self) -> str:
        return self.amount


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


class MarketPlan(Planned):
    """Sales that `market_prices` sums up once, for all the indices that follow them."""

    names: list[str]
    where: str
    price: str
    period: Period
    by: list[Expression]
    # The `by` columns of each level of segments: the finest, and those of the aggregates.
    levels: list[list[str]]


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
        **dict(_plan_index(name, index.method, index, index, scope)),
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
    regression = plan_hedonic(name, index, scope, "indices", f"date_trunc('{index.period}', sale_date)::date")
    # Resales that test the index, or that it values, are those that a repeat-sales index takes by default.
    own = _plan_index(name, index.method, index, PairIndex(), scope)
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
    own = _plan_index(name, index.method, index, PairIndex(price=index.price), scope)
    where = scope.condition(index.where, f"{setting}.where") if index.where else "true"
    fit = SimpleIndexPlan(**dict(own.replace(where=where)))
    if isinstance(index, MedianIndex):
        strata = [
            Expression(name=each, sql=scope.key(each, f"{setting}.strata").sql)
            for each in dict.fromkeys(index.strata)
        ]
        return fit.replace(strata=strata)
    appraisals = [
        Expression(name=each, sql=scope.number(each, f"{setting}.appraisal"))
        for each in dict.fromkeys(index.appraisal)
    ]
    return fit.replace(appraisals=appraisals, robust=index.robust)


def _plan_index(name: str, method: str, index: Index, pairs: PairIndex, scope: Scope) -> IndexPlan:
    if index.seasonally_adjusted and not find_spec("statsmodels"):
        raise ConfigError(f"indices.{name}.seasonally_adjusted needs: pip install 'pyhousing[seasonal]'")
    outcome = f"ln({pairs.price})"
    return IndexPlan(
        name=name,
        method=method,
        outcome_text=outcome,
        is_log=is_log(outcome),
        by=[
            Expression(name=each, sql=scope.key(each, f"indices.{name}.by").sql)
            for each in dict.fromkeys(index.by)
        ],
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
