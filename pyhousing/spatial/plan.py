"""The plan for a spatial or school-quality model."""

from pyhousing.core.cleaned_sales import CleanedSales
from pyhousing.errors import ConfigError
from pyhousing.hedonic.adapter.coded import check_dummies
from pyhousing.hedonic.terms import Number, RegressionPlan, Role, plan_terms
from pyhousing.sales.context import PlanContext
from pyhousing.sales.coordinates import NO_COORDINATES
from pyhousing.sales.scope import Scope, names_in
from pyhousing.schools.config import Schools
from pyhousing.spatial.config import WITHOUT_WEIGHTS, Neighbors, Spatial

# The paper's 0.15 miles.
BOUNDARY_METRES = 241.4


class SpatialPlan(RegressionPlan):
    settings: Spatial
    neighbors: Neighbors | None
    # Each fit's name, and its number of neighbours.
    ks: dict[str, int | None]
    # Each school level's term, and the key of its zones.
    zones: dict[str, int]
    # The keys that methods A to C group by, and of the divisions that a boundary must not share.
    district_and_period: list[int]
    other_divisions: list[int]
    # The key of the zones in which each endogenous term varies, if it reads a school level.
    varies_by: dict[str, int]

    def names(self) -> list[str]:
        return list(self.ks)

    def check_size(self, sales: CleanedSales) -> None:
        # A boundary fit drops more rows later.
        if self.method == "boundary":
            return
        present = [f"isfinite({sql})" for sql in [self.outcome, *(each.sql for each in self.variables)]]
        present += [f"{key.sql} is not null" for key in self.coded]
        keys = [*self.effects, *(keys[0] for keys in self.factor_keys() if len(keys) == 1)]
        n_levels = sales.n_distinct(
            " and ".join([self.where, *present]), [self.coded[key].sql for key in keys]
        )
        check_dummies(1 + sum(count - 1 for count in n_levels))

    @property
    def first_zone(self) -> int:
        return next(iter(self.zones.values()))


def plan_spatial(name: str, fit: Spatial, context: PlanContext) -> SpatialPlan:
    scope, schools, coordinates = context.scope, context.sections["schools"], context.coordinates
    setting = f"spatial.{name}"
    for level in fit.quality:
        if level not in schools.levels():
            raise ConfigError(f"{setting}.quality: describe the level under `schools.{level}`.")
    terms = plan_terms(fit, scope, setting)
    quality = [f"{level}_quality" for level in dict.fromkeys(fit.quality)]
    endogenous = list(dict.fromkeys([*fit.endogenous, *(quality if fit.endogenous_quality else [])]))
    if both := set(endogenous) & set(terms.variables):
        raise ConfigError(f"{setting}: '{both.pop()}' is endogenous, so it cannot also be a regressor.")
    for term in (term for term in quality if term not in endogenous):
        terms.add_variable(term, "quality")
    has_no_lag = fit.estimator in (*WITHOUT_WEIGHTS, "error")
    if has_no_lag and len(set(fit.instruments) - set(terms.variables)) < len(fit.endogenous):
        raise ConfigError(
            f"{setting}.instruments: give one for each endogenous regressor. A regressor is none."
        )

    def numbers(names: list[str], role: Role) -> list[Number]:
        return [Number(name=each, sql=scope.number(each, f"{setting}.{role}"), role=role) for each in names]

    def division(expression: str) -> int:
        return terms.key(
            f"coalesce({scope.value(expression, 'schools.district').sql}::varchar, '')", "quality"
        )

    more = numbers(endogenous, "endogenous") + numbers(fit.instruments, "instruments")
    neighbors, time = _neighbors(fit, schools)
    if neighbors:
        if not coordinates:
            raise ConfigError(f"{setting}: {NO_COORDINATES}")
        more += [
            Number(name="", sql=sql, role="place") for sql in (coordinates.east, coordinates.north, time)
        ]

    is_clustered = fit.chosen_errors == "cluster"
    cluster = terms.key(fit.cluster or f"{fit.quality[0]}_zone", "cluster") if is_clustered else None
    # A boundary that moves is another place, so each map's boundaries have effects of their own.
    boundary = [
        f"({level}_boundary, {level}_map_start)" for level in fit.quality[:1] if fit.estimator == "boundary"
    ]
    where = " and ".join(_conditions(fit, scope, setting, schools)) or "true"
    effects = [terms.key(each, "absorb") for each in [*boundary, *fit.absorb]]
    zones = {f"{level}_quality": terms.key(f"{level}_zone", "quality") for level in fit.quality}
    varies_by = {
        term: terms.key(f"{level}_zone", "endogenous")
        for term in endogenous
        for level in reversed(schools.levels())
        if {f"{level}_quality", f"{level}_proficiency"} & set(names_in(term))
    }
    district, period = schools.district or "''", f"date_trunc('{fit.period}', sale_date)"
    groups = [division(district), division(period)] if fit.endogenous_quality else []
    others = [district, *(f"{level}_zone" for level in schools.levels() if level not in fit.quality[:1])]
    divisions = [division(each) for each in others] if fit.drop_shared_boundaries else []
    return SpatialPlan(
        **terms.plan_fields(fit, name, fit.estimator, effects, more) | {"where": where},
        cluster=cluster,
        settings=fit,
        neighbors=neighbors,
        ks={each: k or (neighbors.k[0] if neighbors else None) for each, k in fit.fit_names(name).items()},
        zones=zones,
        district_and_period=groups,
        other_divisions=divisions,
        varies_by=varies_by,
    )


def _neighbors(fit: Spatial, schools: Schools) -> tuple[Neighbors | None, str]:
    """Return the neighbours to find, and SQL for the time that orders sales for `past_only`."""
    if fit.estimator == "pseudo_repeat_sales":
        has_maps = fit.rezoned_only and schools.levels()[fit.quality[0]].zones
        start = f"{fit.quality[0]}_map_start" if has_maps else f"date_trunc('{fit.period}', sale_date)"
        return Neighbors(k=[1], past_only=True), f"epoch({start})"
    neighbors = fit.neighbors or (None if fit.estimator in WITHOUT_WEIGHTS else Neighbors())
    return neighbors, "epoch(sale_date)" if neighbors and neighbors.past_only else "0::double"


def _conditions(fit: Spatial, scope: Scope, setting: str, schools: Schools) -> list[str]:
    conditions = [scope.condition(fit.where, f"{setting}.where")] if fit.where else []
    if fit.estimator == "boundary":
        if not schools.levels()[fit.quality[0]].zones:
            raise ConfigError(f"{setting}: boundaries need a map under `schools.{fit.quality[0]}.zones`.")
        conditions.append(f"{fit.quality[0]}_boundary_distance <= {fit.max_distance or BOUNDARY_METRES}")
    if fit.rezoned_only:
        conditions.append(f"{fit.quality[0]}_is_rezoned")
    return conditions
