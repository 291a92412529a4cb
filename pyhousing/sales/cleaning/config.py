"""The `cleaning` section: which sales to drop."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, field_validator, model_validator

from pyhousing.core.config import Names, Section, listed
from pyhousing.sales.audit.config import Audit, Flag


class Bounds(Section):
    min: float | date | None = None
    """The lowest number or earliest date kept."""
    max: float | date | None = None
    """The highest number or latest date kept."""

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, value: Any) -> Any:
        is_pair = isinstance(value, list) and len(value) == 2
        return {"min": value[0], "max": value[1]} if is_pair else value

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both.")
        if self.min is not None and self.max is not None:
            if type(self.min) is not type(self.max):
                raise ValueError("min and max must both be numbers or both be dates.")
            if self.min > self.max:  # type: ignore[operator]
                raise ValueError("min is above max. Swap them.")
        return self


class Outliers(Section):
    location: Names
    """Columns that name a location. Sales are compared within a location and year."""
    variables: Names = Field(default=["price"], min_length=1)
    """Numeric columns or expressions to check."""
    min_group_size: PositiveInt = 5
    """Location-years with fewer sales are dropped."""
    mads: PositiveFloat = 3
    """Sales more than this many scaled median absolute deviations from the median are dropped."""


class Cleaning(Section):
    required: Names = Field(default_factory=list)
    """Drop sales with no value in any of these columns."""
    duplicates: bool | Names = True
    """Drop repeats of a sale: `true`, `false`, or the columns that identify one."""
    bounds: dict[str, Bounds] = Field(default_factory=dict)
    """Inclusive limits by column: `price: {min: 10000}` or `floor_area: [10, 500]`."""
    filters: dict[str, str] = Field(default_factory=dict)
    """Named SQL conditions that a sale must meet. Each gets its own row in the funnel."""
    audit: Audit | None = Audit()
    """What the audit behind `sale_flags` compares. `false` skips it."""
    exclude: Annotated[list[Flag], BeforeValidator(listed)] = Field(default_factory=list)
    """The audit's flags whose sales are dropped, such as `[several_rows, bulk_deal]`. `init` lists them all."""
    outliers: Outliers | None = None
    """The repeated median-absolute-deviation rule. Off by default."""
    singletons: Names = Field(default_factory=list)
    """Last of all, drop sales that are alone in their combination of these columns."""

    @field_validator("audit", mode="before")
    @classmethod
    def _switch(cls, value: Any) -> Any:
        return ({} if value else None) if isinstance(value, bool) else value

    @model_validator(mode="after")
    def _rules_have_their_audit(self) -> Self:
        if self.exclude and not self.audit:
            raise ValueError("exclude needs the audit. Remove `audit: false`.")
        return self
