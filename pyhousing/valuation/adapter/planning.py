"""The plan's last stage: each valuation's rounds, and the cleaning as it stood on their cutoffs."""

from collections.abc import Sequence

from pyhousing.core.cleaned_sales import checked_rows
from pyhousing.core.reuse import digest, stored_fits
from pyhousing.core.sqltext import Connection, literal
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError
from pyhousing.sales.cleaning.plan import CleaningPlan
from pyhousing.sales.plan import SalesPlan
from pyhousing.valuation.adapter.rounds import past_cleaning, valuation_day, with_rounds
from pyhousing.valuation.plan import PastCleaning, ValuationPlan


def plan_rounds(
    connection: Connection,
    fits: Sequence[ValuationPlan],
    sales_plan: SalesPlan,
    cleaning: CleaningPlan,
    earlier_fits: Sequence[str],
    sales: Relation,
    screened_out: Relation,
    kept: Relation,
    homes: Relation,
) -> tuple[list[ValuationPlan], list[PastCleaning]]:
    """Return the valuations with their rounds and final keys, and the cleaning on each round's cutoff."""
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
                from (select {", ".join(sales_plan.columns)}, _position from {as_sql(sales)}) as sale
                """,
            )
            fit = with_rounds(
                connection, fit, sales_plan, valuation_day(connection, fit, as_sql(kept)), screened
            )
        except FitError as error:
            return fit.replace(problem=str(error), key=digest(str(error), fit.key))
        return fit.replace(
            warnings=[*fit.warnings, *filter(None, warnings or [])],
            notes=list(filter(None, notes or [])),
            key=digest(fit.model_dump_json(), cleaning.model_dump_json(), read),
        )

    stored = stored_fits(connection, earlier_fits)
    fits = [fit.replace(reused_from=stored.get(fit.key)) for fit in map(planned, fits)]
    cutoffs = sorted({each.cutoff for fit in fits for each in fit.rounds})
    return fits, [past_cleaning(connection, cleaning, cutoff, as_sql(sales)) for cutoff in cutoffs]
