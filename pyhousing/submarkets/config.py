"""The `submarkets` section: one search per key."""

from typing import ClassVar, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from pyhousing.hedonic.config import Regression


class SubmarketSearch(Regression):
    area: str | None = None
    """The column whose areas are each assigned whole. Default: single sales are assigned. With it under
    `absorb` too, each area keeps its own price level, and submarkets differ only in their slopes."""
    count: int | None = Field(default=None, ge=1, le=50)
    """The number of submarkets. Default: chosen by `criterion`."""
    max_count: int | None = Field(default=None, ge=1, le=50)
    """The largest number to try. Default: 8, or as many as the sales allow."""
    criterion: Literal["bic", "aic", "holdout"] = "bic"
    """How the number is chosen: `bic` or `aic` (information criteria), or `holdout` (the error on held-out sales)."""
    min_sales: PositiveInt | None = None
    """The fewest sales that a submarket may have. Default: 5 for each coefficient."""
    starts: int = Field(default=30, ge=1, le=1000)
    """Random starts for each number of submarkets."""
    folds: int = Field(default=5, ge=2, le=20)
    """Folds for the held-out error."""
    seed: NonNegativeInt = 1
    """Decides the starts and folds."""

    method_name: ClassVar[str] = "submarkets"
    needs_coordinates: ClassVar[bool] = True

    def key_expressions(self) -> list[str | None]:
        return [*super().key_expressions(), self.area]

    @model_validator(mode="after")
    def _one_way_to_count(self) -> Self:
        if self.count and self.max_count:
            raise ValueError("give either count or max_count.")
        return self
