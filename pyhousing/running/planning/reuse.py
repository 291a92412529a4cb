"""Finding the fits that an earlier run made with the same code, settings and values."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress

import duckdb

from pyhousing.core.plan import Fit, SalesFit
from pyhousing.core.resources import code_digest
from pyhousing.core.sqltext import Connection, brief
from pyhousing.errors import FitError
from pyhousing.indices.plan import SimpleIndexPlan, TimeDummyPlan
from pyhousing.running.planning.plan import Plan
from pyhousing.study.plan import StudyPlan


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def with_key(connection: Connection, fit: Fit, sales: str, hedonic: Sequence[Fit]) -> Fit:
    """The values are summed up as the fit will see them, since an expression can read more than the sales."""
    read: list[object] = []
    if isinstance(fit, StudyPlan):
        read = [other.key for other in hedonic if other.name == fit.settings.sizes_from]
    elif values := ", ".join(dict.fromkeys(fit.reads())):
        where = fit.where if isinstance(fit, SalesFit) else "true"
        # An index with `where` also reads the other sales: they part its resales, and the last dates its refits.
        others = f"(select sum(hash(_position, property_id, sale_date)) from {sales})"
        query = f"""
            select sum(hash(content)), {others if isinstance(fit, TimeDummyPlan | SimpleIndexPlan) else 0}
            from (select hash(_position, {values}) as content from {sales} where {where})
        """
        read = checked_rows(connection, query)
    return fit.replace(key=digest(code_digest(), fit.model_dump_json(), read))


def checked_rows(connection: Connection, query: str) -> list[object]:
    """Run a query of the user's expressions. If one cannot be computed, the fit fails and the build goes on."""
    try:
        with connection.cursor() as trial:
            return [*trial.execute(query).fetchall()]
    except (duckdb.ConversionException, duckdb.OutOfRangeException, duckdb.InvalidInputException) as error:
        raise FitError(f"{brief(error)} Check its SQL expressions.") from None


def mark_reused(connection: Connection, plan: Plan, tables: Sequence[str]) -> Plan:
    stored: dict[str, str] = {}
    for table in tables:
        # A table that is absent, damaged or from an earlier release holds nothing to reuse.
        with suppress(duckdb.Error), connection.cursor() as trial:
            stored |= {
                key: table for (key,) in trial.execute(f"select distinct fit_key from {table}").fetchall()
            }
    # A study reads the groups that SQL prepares for a hedonic fit.
    needed = {study.settings.sizes_from for study in plan.studies if study.key not in stored}
    return plan.replace(
        **{
            family: [
                fit if fit.name in needed else fit.replace(reused_from=stored.get(fit.key)) for fit in fits
            ]
            for family, fits in plan.fits().items()
        }
    )
