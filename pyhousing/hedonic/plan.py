"""The plan for a hedonic regression."""

from typing import Literal

from pyhousing.errors import ConfigError
from pyhousing.hedonic.config import Hedonic
from pyhousing.hedonic.terms import RegressionPlan, is_log, plan_terms
from pyhousing.sales.scope import Scope


class HedonicPlan(RegressionPlan):
    is_pairwise: bool
    errors: Literal["iid", "robust", "cluster"]
    bootstrap: int | None
    seed: int
    group: int | None
    # Of a time-dummy index.
    period_key: int | None
    more_clusters: list[int]
    weights: str | None
    box_cox: bool

    def reads(self) -> list[str]:
        return [*super().reads(), *filter(None, [self.weights])]


def plan_hedonic(
    name: str, fit: Hedonic, scope: Scope, section: str = "hedonic", period: str | None = None
) -> HedonicPlan:
    terms = plan_terms(fit, scope, f"{section}.{name}")
    group = terms.key(fit.group, "group") if fit.group else None
    effects = [] if group is None or fit.estimator == "ols" else [group]
    effects += [terms.key(each, "absorb") for each in fit.absorb]
    clusters = [terms.key(each, "cluster") for each in fit.cluster or []]
    if len(clusters) == 2:
        clusters.append(terms.crossed(*clusters))
    cluster = clusters[0] if clusters else group
    if fit.box_cox and not is_log(fit.outcome):
        raise ConfigError(f"{section}.{name}.box_cox: give the outcome as a natural log, such as ln(price).")
    period_key = terms.key(period, "period") if period else None
    return HedonicPlan(
        **dict(
            terms.planned(fit, name, fit.estimator, effects).replace(
                cluster=cluster if fit.errors == "cluster" else None
            )
        ),
        is_pairwise=fit.estimator == "pd",
        errors=fit.errors,
        bootstrap=fit.bootstrap,
        seed=fit.seed,
        group=group,
        period_key=period_key,
        more_clusters=clusters[1:],
        weights=fit.weights and scope.number(fit.weights, f"{section}.{name}.weights"),
        box_cox=fit.box_cox,
    )
