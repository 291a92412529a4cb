"""The plan for a hedonic regression."""

import math
from typing import Literal, Self

from pyhousing.core.cleaned_sales import CleanedSales, Days
from pyhousing.errors import ConfigError
from pyhousing.hedonic.config import Hedonic
from pyhousing.hedonic.terms import RegressionPlan, is_log, plan_terms
from pyhousing.sales.context import PlanContext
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

    def check_size(self, sales: CleanedSales) -> None:
        # A repeat-sales index imports this module too, and has no use for the regression's code.
        from pyhousing.hedonic.design import check_block_size

        blocks = [] if self.by else self.factor_keys()
        keys = sorted({key for block in blocks for key in block})
        n_levels = dict(
            zip(keys, sales.n_distinct(self.where, [self.coded[key].sql for key in keys]), strict=True)
        )
        for block in blocks:
            check_block_size(math.prod(n_levels[key] for key in block))

    def essentials(self, days: Days) -> Self:
        return self.replace(bootstrap=None, box_cox=False)

    def to_prepare(self) -> dict[str, list[Self]]:
        return {"regressions": [self]}


def plan_hedonic(name: str, fit: Hedonic, context: PlanContext) -> HedonicPlan:
    return plan_regression(name, fit, context.scope, "hedonic")


def plan_regression(
    name: str, fit: Hedonic, scope: Scope, section: str, period: str | None = None
) -> HedonicPlan:
    """Plan a hedonic fit or, given SQL for each sale's `period`, the regression behind a time-dummy index."""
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
        **terms.plan_fields(fit, name, fit.estimator, effects),
        cluster=cluster if fit.errors == "cluster" else None,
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
