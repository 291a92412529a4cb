"""The `spatial` section: one spatial or school-quality model per key."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from pyhousing.core.config import Names, Section, listed
from pyhousing.hedonic.config import Regression
from pyhousing.numerics.periods import Period
from pyhousing.schools.config import Level

MAX_K = 200
PAIRED = ("repeat_sales", "pseudo_repeat_sales")
WITHOUT_WEIGHTS = ("ols", "boundary", *PAIRED)


class Neighbors(Section):
    k: Annotated[list[Annotated[int, Field(ge=1, le=MAX_K)]], BeforeValidator(listed)] = Field(
        default=[20], min_length=1, max_length=20
    )
    """How many neighbours, up to 200. With a list, each gives a fit named `<name>[k=5]`."""
    kernel: Literal["inverse_square", "uniform"] = "inverse_square"
    """`inverse_square` or `uniform`. Each sale's weights sum to one."""
    min_distance: NonNegativeFloat = 10
    """Nearer neighbours are weighted as if they were this many metres away."""
    exclude_same_property: bool = False
    """Leave out the home's own other sales."""
    past_only: bool = False
    """Take only sales with an earlier date."""


class Spatial(Regression):
    estimator: Literal[
        "ols",
        "lag",
        "error",
        "gs2sls",
        "gs2sls_robust",
        "best_gs2sls",
        "boundary",
        "repeat_sales",
        "pseudo_repeat_sales",
    ] = "gs2sls_robust"
    """Spatial: `lag` (neighbours' prices), `error` (correlated errors), or both by generalised spatial two-stage least
    squares: `gs2sls`, `gs2sls_robust` (to unequal variances) or `best_gs2sls` (with the best instruments). To compare
    with them: `ols`, `boundary` (homes near a zone's boundary), `repeat_sales` or `pseudo_repeat_sales` (pairs of
    nearest homes)."""
    neighbors: Neighbors | None = None
    """The spatial weights. `ols` has none unless you give this, for its tests of spatial dependence."""
    instrument_lags: int = Field(default=2, ge=1, le=5)
    """How many spatial lags of the regressors are instruments for the lag of the outcome. 2 means X, WX and W²X."""
    endogenous: Names = Field(default_factory=list)
    """Further regressors that may be correlated with the error, and so need `instruments`."""
    instruments: Names = Field(default_factory=list)
    """Columns or expressions that move those regressors and are unrelated to the error."""
    quality: Annotated[list[Level], BeforeValidator(listed)] = Field(default_factory=list)
    """School levels whose quality is a regressor. The first gives the boundaries, rezoning and clusters."""
    endogenous_quality: Literal["A", "B", "C"] | None = None
    """With `best_gs2sls`: treat quality as endogenous, by Smith's (2013) method A, B or C."""
    period: Period = "year"
    """The period of the zone means in methods A to C. A pseudo pair's sales lie in different ones."""
    max_distance: PositiveFloat | None = None
    """Metres from a boundary, or between a pseudo pair's homes. Default: 241.4 (0.15 miles), or any."""
    drop_shared_boundaries: bool = False
    """Leave out boundaries that also divide another school level's zones, or districts."""
    rezoned_only: bool = False
    """Use only the pairs whose home changed zone between the two sales."""
    errors: Literal["iid", "robust", "cluster"] | None = None
    """Default: `cluster` with a `cluster` or `quality`, else `robust` for `gs2sls_robust`, else `iid`."""
    cluster: str | None = None
    """The column that errors are clustered by. Default: the zone of the first `quality` level."""

    needs_coordinates: ClassVar[bool] = True

    @property
    def method_name(self) -> str:
        return self.estimator

    def key_expressions(self) -> list[str | None]:
        return [*super().key_expressions(), self.cluster]

    @property
    def chosen_errors(self) -> str:
        otherwise = "robust" if self.estimator == "gs2sls_robust" else "iid"
        return self.errors or ("cluster" if self.cluster or self.quality else otherwise)

    def fit_names(self, name: str) -> dict[str, int | None]:
        """Return the name of the fit for each k."""
        if self.neighbors and len(ks := sorted(set(self.neighbors.k))) > 1:
            return {f"{name}[k={k}]": k for k in ks}
        return {name: self.neighbors.k[0] if self.neighbors else None}

    @model_validator(mode="after")
    def _keys_fit_the_estimator(self) -> Self:
        applies = {
            "endogenous_quality": ("best_gs2sls",),
            "max_distance": ("boundary", "pseudo_repeat_sales"),
            "drop_shared_boundaries": ("boundary",),
            "rezoned_only": PAIRED,
        }
        for key, estimators in applies.items():
            if getattr(self, key) and self.estimator not in estimators:
                raise ValueError(f"{key} goes with estimator {' or '.join(estimators)}.")
        if self.neighbors and self.estimator in ("boundary", *PAIRED):
            raise ValueError(f"estimator {self.estimator} takes no neighbors.")
        if not self.quality and (
            self.estimator == "boundary" or self.endogenous_quality or self.rezoned_only
        ):
            raise ValueError("name a school level under quality, such as `quality: [elementary]`.")
        if self.errors == "cluster" and not (self.cluster or self.quality):
            raise ValueError("errors: cluster needs a cluster.")
        if self.cluster and self.chosen_errors != "cluster":
            raise ValueError(f"cluster has no effect with errors: {self.errors}. Remove one of them.")
        if self.instruments and not (self.endogenous or self.endogenous_quality):
            raise ValueError("instruments go with the endogenous regressors that they stand in for.")
        if both := set(self.endogenous) & {*self.regressors, *self.instruments}:
            raise ValueError(
                f"'{both.pop()}' is endogenous, so it cannot also be a regressor or an instrument."
            )
        return self
