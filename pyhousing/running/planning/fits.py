"""The plan's second stage, once the sales are clean: the fits that will be made."""

from pyhousing.core.plan import Fit
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql, one_row
from pyhousing.errors import FitError
from pyhousing.indices.plan import IndexPlan
from pyhousing.running.planning.history import plan_series, with_frozen_base
from pyhousing.running.planning.markets import plan_markets
from pyhousing.running.planning.plan import FAMILIES, FailedFit, Plan
from pyhousing.running.planning.provisional import with_provisional
from pyhousing.running.planning.reuse import mark_reused, with_key
from pyhousing.running.planning.sizes import check_size
from pyhousing.running.planning.twins import with_twins
from pyhousing.running.planning.variables import Variables


def int_fit_plan(
    connection: Connection, variables: Variables, plan: Plan, sales: Relation, flags: Relation
) -> Relation:
    fits: dict[str, list[Fit]] = {family: [] for family in FAMILIES}
    failed = list(plan.failed_fits)
    if variables.is_empty:
        return one_row(connection, plan=plan.replace(failed_fits=[], **fits).model_dump_json())
    releases = variables.history.releases()
    for family, planned in plan.fits().items():
        for fit in planned:
            try:
                if isinstance(fit, IndexPlan):
                    fit = with_provisional(connection, fit, as_sql(sales), plan.sales.registration_days)
                    fit = with_frozen_base(fit, releases)
                keyed = with_key(connection, fit, as_sql(sales), fits["hedonic"])
                check_size(connection, fit, as_sql(sales))
                fits[family].append(keyed)
            except FitError as error:
                failed += [
                    FailedFit(name=name, method=fit.method, section=FAMILIES[family], message=str(error))
                    for name in fit.names()
                ]
    plan = plan.replace(failed_fits=failed, **fits)
    plan = plan.replace(markets=plan_markets(plan))
    if variables.config.index_history or variables.release.reopen:
        plan = plan.replace(series=plan_series(plan, variables.release, releases, sales.columns))
    plan = with_twins(connection, plan, as_sql(sales), as_sql(flags))
    plan = mark_reused(connection, plan, variables.earlier_fits)
    refits = [refit for fit in plan.time_dummies for refit in fit.refit_plans()]
    regressions = [fit for fit in [*plan.hedonic, *plan.time_dummies, *refits] if not fit.reused_from]
    simple_refits = [
        refit for fit in plan.simple_indices if not fit.reused_from for refit in fit.refit_plans()
    ]
    plan = plan.replace(regressions=regressions, simple_refits=simple_refits)
    return one_row(connection, plan=plan.model_dump_json())
