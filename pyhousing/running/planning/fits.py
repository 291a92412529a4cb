"""The plan's second stage, once the sales are clean: the fits that will be made."""

from collections.abc import Mapping
from typing import Any

from pyhousing.core.analysis import load
from pyhousing.core.cleaned_sales import CleanedSales
from pyhousing.core.plan import Draft, Fit
from pyhousing.core.resources import code_digest
from pyhousing.core.reuse import digest, stored_fits
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError
from pyhousing.running.planning.plan import FailedFit, Plan, read_plan
from pyhousing.running.planning.variables import Variables
from pyhousing.running.registry import SECTION_OF, models_in


def int_fit_plan(
    connection: Connection, variables: Variables, plan: Plan, sales: Relation, flags: Relation
) -> Relation:
    """Fail the fits that are over a limit, add the sensitivity fits, and mark those that an earlier run made."""
    fits: dict[str, list[Fit]] = {name: [] for name in SECTION_OF}
    if variables.is_empty:
        return plan.replace(failed_fits=[], **fits).as_row(connection)
    flagged = (
        f"(select _position, max(greatest(abs(gap), 1)) as _pull from {as_sql(flags)} "
        "where not is_excluded group by all)"
    )
    cleaned = CleanedSales(connection, as_sql(sales), flagged, plan.sales.registration_days)
    failed = list(plan.failed_fits)
    for name, planned in plan.fits().items():
        for fit in planned:
            try:
                fit.check_size(cleaned)
                fits[name].append(fit.completed(cleaned).replace(key=digest(fit.checksum(cleaned))))
            except FitError as error:
                failed += [
                    FailedFit(name=each, method=fit.method, section=SECTION_OF[name], message=str(error))
                    for each in fit.names()
                ]
    draft = Draft(fits, {fit.name for fit in failed}, sales.columns, variables)
    for step in dict.fromkeys(step for analysis in variables.analyses for step in analysis.plan_steps):
        load(step)(draft)
    _add_keys_and_sensitivity_fits(draft, cleaned)
    _mark_reused(draft, stored_fits(connection, variables.earlier_fits))
    for fit in (fit for fit in draft.all_fits() if not fit.reused_from):
        for name, prepared in fit.to_prepare().items():
            draft.lists.setdefault(name, []).extend(prepared)
    return plan.replace(failed_fits=failed, **draft.fits, **draft.lists).as_row(connection)


def reused_fits(connection: Connection, config: Mapping[str, Any]) -> list[str]:
    """Return the names of the fits that a finished build took from an earlier run."""
    names = []
    for model in models_in(config):
        fits = read_plan(connection.sql(f"from main_pyhousing.{model.plan_model}")).fits()[model.plan_list]
        names += [fit.name for fit in fits if fit.reused_from and not fit.sensitivity_of]
    return names


def _add_keys_and_sensitivity_fits(draft: Draft, cleaned: CleanedSales) -> None:
    keys: dict[str, str] = {}
    for fits in draft.fits.values():
        for place, fit in enumerate(list(fits)):
            # The plan's own `key` so far holds the checksum of its values.
            keys[fit.name] = digest(code_digest(), fit.model_dump_json(), *map(keys.get, fit.reads_fits()))
            fits[place] = fit.replace(key=keys[fit.name])
            if sensitivity := fit.sensitivity_fit(cleaned):
                flagged = cleaned.rows(f"select sum(hash(_position)) from {cleaned.flagged}")
                fits.append(sensitivity.replace(key=digest(keys[fit.name], flagged)))


def _mark_reused(draft: Draft, stored: Mapping[str, str]) -> None:
    # SQL prepares no rows for a reused fit, so one whose rows are needed is made again.
    needed = {name for fit in draft.all_fits() if fit.key not in stored for name in fit.reads_fits()}
    for fits in draft.fits.values():
        fits[:] = [
            fit if fit.name in needed else fit.replace(reused_from=stored.get(fit.key)) for fit in fits
        ]
