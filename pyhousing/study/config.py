"""The `studies` section: one Monte Carlo comparison of fixed effects and pairwise differences per key."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from pyhousing.core.config import Settings, listed
from pyhousing.study.designs import DesignName

MAX_CELLS = 5_000
MAX_DRAWS = 10_000_000_000
MAX_SAMPLE = 50_000_000

Correlations = Annotated[
    list[Annotated[float, Field(ge=0, lt=1)]], BeforeValidator(listed), Field(min_length=1)
]
Pattern = Annotated[list[Annotated[int, Field(ge=2, le=100_000)]], Field(min_length=1)]


def _patterns(value: Any) -> Any:
    return value if isinstance(value, list) and all(isinstance(each, list) for each in value) else [value]


class Study(Settings):
    design: Annotated[list[DesignName], BeforeValidator(listed)] = Field(default=["clustered"], min_length=1)
    """How the samples are drawn: `panel`, `clustered` or `heteroscedastic`, or a list of them."""
    sizes: Annotated[list[Pattern], BeforeValidator(_patterns)] = Field(
        default=[[2, 38], [6, 34], [14, 26]], min_length=1
    )
    """Patterns of cluster sizes. Each is repeated to reach a number of clusters."""
    clusters: Annotated[list[Annotated[int, Field(ge=2, le=100_000)]], BeforeValidator(listed)] = Field(
        default=[2, 6, 10, 20, 30, 40], min_length=1
    )
    """Numbers of clusters."""
    sizes_from: str | None = None
    """In place of `sizes` and `clusters`: the name of an `fe` or `pd` fit, whose group sizes are used."""
    regressor_correlation: Correlations = Field(default=[0.5])
    """The regressor's correlation within a cluster, from 0 to under 1. One value or a list."""
    error_correlation: Correlations = Field(default=[0.5])
    """The same, for the error. The heteroscedastic design has none to set."""
    replications: int = Field(default=1000, ge=10, le=1_000_000)
    """Samples drawn for each combination."""
    seed: NonNegativeInt = 1
    """The study's seed."""

    method_name: ClassVar[str] = "study"
    needs_sales: ClassVar[bool] = False

    def check_against(self, name: str, sections: Mapping[str, Any]) -> None:
        grouped = [key for key, fit in sections["hedonic"].items() if fit.estimator != "ols"]
        if self.sizes_from and self.sizes_from not in grouped:
            raise ValueError(f"studies.{name}.sizes_from must name an fe or pd fit under `hedonic`.")

    def check_size(self, sample_sizes: list[int]) -> None:
        cells = len(self.design) * len(self.regressor_correlation) * len(self.error_correlation)
        draws = cells * self.replications * sum(sample_sizes)
        if cells * len(sample_sizes) > MAX_CELLS or draws > MAX_DRAWS or max(sample_sizes) > MAX_SAMPLE:
            raise ValueError(
                f"the study has {cells * len(sample_sizes):,} cells and would draw {draws:,} sales. The limits "
                f"are {MAX_CELLS:,} and {MAX_DRAWS:,}, and {MAX_SAMPLE:,} in one sample. Use fewer of each."
            )

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.sizes_from:
            if self.model_fields_set & {"sizes", "clusters"}:
                raise ValueError("give either sizes_from, or sizes and clusters.")
            return self
        for pattern, count in ((p, count) for p in self.sizes for count in self.clusters if count % len(p)):
            raise ValueError(f"{count} clusters are no multiple of the {len(pattern)} sizes in {pattern}.")
        self.check_size(
            [sum(pattern) * count // len(pattern) for pattern in self.sizes for count in self.clusters]
        )
        return self
