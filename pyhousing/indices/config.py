"""The `indices` section: one price index per key, with keys that depend on its method."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeInt, field_validator, model_validator

from pyhousing.core.config import Day, Names, Section, Settings, listed
from pyhousing.errors import suggest
from pyhousing.hedonic.config import Hedonic
from pyhousing.numerics.periods import Period
from pyhousing.reading.config import TableOptions

MAX_SEGMENTS = 100_000
# What a hierarchical index calls its own parts.
OWN_PARTS = {"level", "slope", "noise", "common"}


class Evaluation(Section):
    folds: int = Field(default=10, ge=2, le=50)
    """Homes are split into this many folds, and each fold's resales are predicted from the others."""
    periods: int = Field(default=8, ge=0, le=120)
    """How many of the last periods are cut off in turn, to test the index on later sales and measure its revisions."""
    subsamples: int = Field(default=3, ge=0, le=4)
    """How many disjoint 25% samples of the homes get an index of their own."""
    seed: NonNegativeInt = 1
    """Decides the folds and samples. Indices with one seed are judged on the same ones."""


class Stock(TableOptions):
    value_column: str = "value"
    """The column of what each segment's homes are worth, or of any weight."""
    homes_column: str = "homes"
    """If there is no such column: the column that counts the homes. Each is valued at the segment's mean price."""
    year_column: str = "year"
    """The column of years, if there is one."""


class Aggregate(Section):
    levels: Annotated[list[Names], BeforeValidator(listed)] | None = None
    """The aggregates below the whole market, each a `by` column or a list of them. Default: the first
    `by` column, the first two, and so on."""
    stock: Stock | None = None
    """A file or table of the housing stock, with the `by` columns. Default: weights are the value of sales."""


class Index(Settings):
    period: Period = "quarter"
    """`month`, `quarter` or `year`."""
    by: Names = Field(default_factory=list)
    """Columns whose combinations of values, called segments, each get an index."""
    base_period: Day | None = None
    """The index is 100 in the period that holds this date. Default: its first period."""
    base_year: int | None = Field(default=None, ge=1000, le=9999)
    """In place of `base_period`: the index averages 100 over this year."""
    aggregate: Aggregate | None = None
    """`true`, or the keys below. Adds the segments up to the whole market, chain-linked yearly."""
    seasonally_adjusted: bool = False
    """Also gives the index without its seasonal pattern, in the column of this name. It needs the `seasonal` extra."""
    revision_window: NonNegativeInt | None = None
    """With `index_history`: how many of the last complete periods may still be revised. Older ones are frozen."""
    evaluate: Evaluation | None = None
    """`true`, or the keys below. Refits the index on parts of the data to fill `index_evaluation`."""
    value_properties: bool = True
    """Whether this index has rows in `property_values`."""

    @field_validator("evaluate", "aggregate", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.base_period and self.base_year:
            raise ValueError("give base_period or base_year, not both.")
        if self.seasonally_adjusted and self.period == "year":
            raise ValueError("a yearly index has no seasons. Remove seasonally_adjusted.")
        if self.aggregate and not self.by:
            raise ValueError("aggregate adds up segments, so it needs `by`.")
        for name in (name for level in self.aggregate_levels() for name in level if name not in self.by):
            raise ValueError(f"aggregate.levels: '{name}' is not under `by`. {suggest(name, self.by)}")
        return self

    @property
    def method_name(self) -> str:
        return str(dict(self)["method"])

    def key_expressions(self) -> list[str | None]:
        return [*self.by, *super().key_expressions()]

    def tables(self) -> dict[str, Any]:
        return {"aggregate.stock": self.aggregate and self.aggregate.stock}

    def check_against(self, name: str, sections: Mapping[str, Any]) -> None:
        if self.revision_window is not None and not sections["index_history"]:
            raise ValueError(
                f"indices.{name}.revision_window needs `index_history: true`, to keep what it freezes."
            )

    def aggregate_levels(self) -> list[list[str]]:
        """Return the columns of each level of aggregates. The whole market has none, and comes first."""
        if not self.aggregate:
            return []
        by, given = list(dict.fromkeys(self.by)), self.aggregate.levels
        levels = [by[:count] for count in range(len(by))] if given is None else [[], *given]
        order = [*by, *(name for level in levels for name in level)].index
        distinct = dict.fromkeys(tuple(sorted(set(level), key=order)) for level in levels)
        return [list(level) for level in distinct if list(level) != by]


class PairIndex(Index):
    price: str = "price"
    """The price to follow, such as `real_price` or `unit_price`."""
    min_holding_days: NonNegativeInt = 180
    """Drop pairs of sales that are fewer days apart than this."""
    min_annual_return: float | None = Field(default=None, gt=-1)
    """Drop pairs whose compound annual return is lower: -0.3 is a 30% fall a year."""
    max_annual_return: float | None = Field(default=None, gt=-1)
    """Drop pairs whose compound annual return is higher: 0.5 is a 50% rise a year."""

    @model_validator(mode="after")
    def _returns_in_order(self) -> Self:
        low, high = self.min_annual_return, self.max_annual_return
        if low is not None and high is not None and low >= high:
            raise ValueError("min_annual_return must be below max_annual_return.")
        return self


class ClassicIndex(PairIndex):
    method: Literal["bmn", "case_shiller", "arithmetic"]
    """Repeat sales: `bmn` (Bailey, Muth and Nourse's regression), `case_shiller` (pairs far apart count less) or
    `arithmetic` (costlier homes count more)."""
    weights: str | None = None
    """A column or SQL expression, of a pair's second sale, that says how much the pair counts."""
    robust: bool = False
    """Leave out extreme prices, which a first, outlier-resistant fit finds."""


class Sampled(PairIndex):
    priors: Literal["weak", "paper", "appendix"] = "weak"
    """Priors of the variances: `weak` (half-t), `paper` (Gamma(0.001, 0.001) on every precision, as in Francke and
    van de Minne 2017) or `appendix` (those of that paper's Appendix C)."""
    route: Literal["auto", "gibbs", "fast"] = "auto"
    """`gibbs` samples, and `fast` maximises the marginal likelihood. `auto` samples small markets."""
    chains: int = Field(default=4, ge=2, le=64)
    """How many independent chains the Gibbs sampler runs."""
    warmup: int = Field(default=150, ge=15, le=100_000)
    """Draws per chain that tune the sampler and are discarded."""
    draws: int = Field(default=500, ge=10, le=100_000)
    """Draws kept per chain."""
    seed: NonNegativeInt = 1
    """The sampler's seed."""


class TrendIndex(Sampled):
    method: Literal["goetzmann", "strs"]
    """Smoothed repeat sales: `goetzmann` (a random walk with drift) or `strs` (structural time series, with a
    local linear trend). Each segment is fitted alone."""
    errors: Literal["t", "normal"] | None = None
    """The distribution of the sales' errors: `t`, which allows for outliers, or `normal`. Default: `t` for `strs`,
    and `normal` for `goetzmann`."""


class HierarchicalIndex(Sampled):
    method: Literal["hrs"]
    """Hierarchical repeat sales: a common trend, plus a trend for each value of each `by` column."""
    variant: Literal["fen", "fe", "ve", "ven"] = "fe"
    """`fen` has normal errors and `fe` t errors. `ve` adds a variance per trend, and `ven` noise per segment."""

    @model_validator(mode="after")
    def _terms_are_distinct(self) -> Self:
        for name in OWN_PARTS & set(self.by):
            raise ValueError(
                f"the model has a part of its own named '{name}'. Derive the column under another name."
            )
        return self


class RegressionIndex(Index, Hedonic):
    robust: bool = False
    """Leave out extreme prices, which a first, outlier-resistant fit finds."""


class HedonicIndex(RegressionIndex):
    method: Literal["hedonic"]
    """A time-dummy regression. It takes every key of a hedonic fit, and its outcome must be a log."""


class OfficialIndex(RegressionIndex):
    @model_validator(mode="after")
    def _plain_regressions(self) -> Self:
        if self.estimator == "pd" or self.box_cox or len(self.cluster or []) > 1:
            raise ValueError("pd, box_cox and two clusters go only with `method: hedonic`.")
        return self


class RollingIndex(OfficialIndex):
    method: Literal["hedonic_rolling"]
    """A time-dummy regression in a rolling window of periods."""
    window: int | None = Field(default=None, ge=2, le=240)
    """The periods in each regression. Default: a year and one period."""


class ImputationIndex(OfficialIndex):
    method: Literal["hedonic_imputation"]
    """Double imputation: a regression for each period prices the same homes in both periods that are compared."""
    formula: Literal["laspeyres", "paasche", "fisher"] = "fisher"
    """Whose homes are priced: `laspeyres` the link period's, `paasche` the current one's, and `fisher` both."""
    chain: Literal["year", "period", "none"] = "year"
    """The link period: the last of the `year` before, the `period` before or, with `none`, the base."""
    errors: Literal["iid", "robust"] = "robust"
    """Standard errors: `iid` (equal variances) or `robust` (to unequal ones)."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_defaults(cls, values: Any) -> Any:
        # Errors are not clustered by the group: its residuals sum to zero in each period, so they would vanish.
        if isinstance(values, dict) and values.get("group") and not values.get("estimator"):
            return values | {"estimator": "fe"}
        return values


class SimpleIndex(Index):
    price: str = "price"
    """The price to follow, such as `real_price` or `unit_price`."""
    where: str | None = None
    """Fit only the sales for which this SQL condition is true."""


class MedianIndex(SimpleIndex):
    method: Literal["median"]
    """The median price, adjusted for the mix of `strata`."""
    strata: Names = Field(default_factory=list)
    """Columns or SQL expressions whose combinations hold similar homes. Default: none, which gives the plain median."""

    def key_expressions(self) -> list[str | None]:
        return [*super().key_expressions(), *self.strata]


class SparIndex(SimpleIndex):
    method: Literal["spar"]
    """The sale price appraisal ratio: mean price over mean appraisal."""
    appraisal: Annotated[Names, Field(min_length=1)]
    """A column or SQL expression of appraisals that all refer to one date, or one for each round, oldest first."""
    robust: bool = False
    """Leave out sales whose ratio of price to appraisal is extreme."""


AnyIndex = Annotated[
    ClassicIndex
    | TrendIndex
    | HierarchicalIndex
    | HedonicIndex
    | RollingIndex
    | ImputationIndex
    | MedianIndex
    | SparIndex,
    Field(discriminator="method"),
]
