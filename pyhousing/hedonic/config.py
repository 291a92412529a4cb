"""The `hedonic` section: one regression per key."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from pyhousing.core.config import Names, Settings

Estimator = Annotated[
    Literal["ols", "fe", "pd"], BeforeValidator(lambda name: "pd" if name == "lne" else name)
]


class Regression(Settings):
    outcome: str = "ln(price)"
    """What the regression explains: a column or SQL expression."""
    regressors: Names = Field(default_factory=list)
    """Numeric columns or SQL expressions that explain it. Each coefficient is named by the text as written."""
    categorical: Names = Field(default_factory=list)
    """Columns that get a coefficient for each value except the base level, such as `floor_level[top]`."""
    bins: dict[str, Annotated[list[float], Field(min_length=1)]] = Field(default_factory=dict)
    """Cut points that make a numeric column categorical: `floor_area: [40, 60, 80]`."""
    base_levels: dict[str, str | bool] = Field(default_factory=dict)
    """For each categorical column, the value that the others are compared with. Default: the first in sort order."""
    interactions: list[Annotated[list[str], Field(min_length=2, max_length=3)]] = Field(default_factory=list)
    """Lists of two or three variables. Each variable, and each pair of three, is added too."""
    absorb: Names = Field(default_factory=list)
    """Columns whose fixed effects are controlled for and not reported."""
    where: str | None = None
    """Fit only the sales for which this SQL condition is true."""

    def key_expressions(self) -> list[str | None]:
        return [*self.absorb, *(name for name in self.categorical if name not in self.bins)]

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        for name, cuts in self.bins.items():
            if any(low >= high for low, high in pairwise(cuts)):
                raise ValueError(f"the cut points of bins.{name} must increase.")
        if any(len(set(members)) < len(members) for members in self.interactions):
            raise ValueError("an interaction repeats a variable. Write a square as a regressor: age * age.")
        return self


class Hedonic(Regression):
    estimator: Estimator = "ols"
    """`ols` (least squares), `fe` (fixed effects of the `group`) or `pd` (pairwise differences within it; `lne`
    means the same). Default: `fe` with a `group`, else `ols`."""
    group: str | None = None
    """The location, such as the building, whose effect `fe` and `pd` remove. Errors are clustered by it by default."""
    errors: Literal["iid", "robust", "cluster"] = "iid"
    """Standard errors: `iid` (equal variances), `robust` (to unequal ones) or `cluster`. Default: `cluster` with a
    `group` or `cluster`, else `robust` with `weights`, else `iid`."""
    cluster: Annotated[Names, Field(max_length=2)] | None = None
    """The column that errors are clustered by, or a list of two to cluster in both ways."""
    weights: str | None = None
    """A column or SQL expression that weights each sale. Sales whose weight is not positive are dropped."""
    box_cox: bool = False
    """Test the log outcome against other powers of the price, in `fit_statistics`."""
    bootstrap: int | None = Field(default=None, ge=99, le=99_999)
    """Draws of a wild cluster bootstrap, such as 999, that then gives the p-values and intervals."""
    seed: NonNegativeInt = 1
    """The bootstrap's seed."""

    @property
    def method_name(self) -> str:
        return self.estimator

    def key_expressions(self) -> list[str | None]:
        return [*super().key_expressions(), self.group, *(self.cluster or [])]

    @model_validator(mode="before")
    @classmethod
    def _fill_in_defaults(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        values = dict(values)
        if values.get("group") and not values.get("estimator"):
            values["estimator"] = "fe"
        if (values.get("group") or values.get("cluster")) and not values.get("errors"):
            values["errors"] = "cluster"
        if values.get("weights") and not values.get("errors"):
            values["errors"] = "robust"
        # An empty text means no cluster.
        return values | {"cluster": values.get("cluster") or None}

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.estimator != "ols" and not self.group:
            raise ValueError(f"estimator {self.estimator} needs a group, such as the building.")
        if self.errors == "cluster" and not (self.cluster or self.group):
            raise ValueError("errors: cluster needs a cluster or a group.")
        if self.bootstrap and (self.errors != "cluster" or hasattr(self, "period")):
            raise ValueError("bootstrap goes with the clustered errors of a hedonic fit.")
        if self.cluster and len(self.cluster) > 1 and (self.bootstrap or self.cluster[0] == self.cluster[1]):
            raise ValueError("give one cluster, or two different ones and no bootstrap.")
        if self.cluster and self.errors != "cluster":
            raise ValueError(f"cluster has no effect with errors: {self.errors}. Remove one of them.")
        return self
