"""The plan's last stage: each valuation's rounds, and the cleaning as it stood on their cutoffs."""

from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import Relation, as_sql, one_row
from pyhousing.errors import FitError
from pyhousing.running.planning.plan import Plan
from pyhousing.running.planning.reuse import checked_rows, digest, mark_reused
from pyhousing.running.planning.variables import Variables
from pyhousing.valuation.adapter.rounds import past_cleaning, valuation_day, with_rounds
from pyhousing.valuation.plan import ValuationPlan


def int_valuation_plan(
    connection: Connection,
    variables: Variables,
    plan: Plan,
    sales: Relation,
    screened_out: Relation,
    kept: Relation,
    homes: Relation,
) -> Relation:
    screened = f"(from {as_sql(sales)} anti join {as_sql(screened_out)} using (_position))"

    def planned(fit: ValuationPlan) -> ValuationPlan:
        own = f"{as_sql(homes)} as listed where fit_name = {literal(fit.name)}"
        said = "min(problem), list(warning order by warning), list(note order by note)"
        ((problem, warnings, notes),) = connection.execute(
            f"select {said} from {own} and position is null"
        ).fetchall()
        try:
            if problem:
                raise FitError(problem)
            # Cleaning can read any column.
            read = checked_rows(
                connection,
                f"""
                select sum(hash(hash(sale))), (select sum(hash(hash(listed))) from {own}),
                    (select sum(hash(hash(inputs))) from (select _position, {fit.inputs} from {screened}) as inputs)
                from (select {", ".join(plan.sales.columns)}, _position from {as_sql(sales)}) as sale
                """,
            )
            fit = with_rounds(
                connection, fit, plan.sales, valuation_day(connection, fit, as_sql(kept)), screened
            )
        except FitError as error:
            return fit.replace(problem=str(error), key=digest(str(error), fit.key))
        return fit.replace(
            warnings=[*fit.warnings, *filter(None, warnings or [])],
            notes=list(filter(None, notes or [])),
            key=digest(fit.model_dump_json(), plan.cleaning.model_dump_json(), read),
        )

    plan = plan.replace(valuations=[planned(fit) for fit in plan.valuations])
    plan = mark_reused(connection, plan, variables.earlier_fits)
    cutoffs = sorted({each.cutoff for fit in plan.valuations for each in fit.rounds})
    cleanings = [past_cleaning(connection, plan.cleaning, cutoff, as_sql(sales)) for cutoff in cutoffs]
    return one_row(connection, plan=plan.replace(past_cleanings=cleanings).model_dump_json())
