"""The plan's last stage for valuations: the days up to which the model is fitted, and how sales were cleaned then."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from pyhousing.core.cleaned_sales import checked_rows
from pyhousing.core.names import find_name
from pyhousing.core.resources import code_digest
from pyhousing.core.reuse import digest, stored_fits
from pyhousing.core.sqltext import Connection, literal, referenced_columns, scalar, unquote
from pyhousing.core.tables import Relation, as_sql, read_arrays
from pyhousing.errors import FitError
from pyhousing.indices.adapter.calendar import MAX_PERIODS
from pyhousing.numerics.periods import period_number, period_start
from pyhousing.sales.audit.plan import completed
from pyhousing.sales.cleaning.plan import CleaningPlan
from pyhousing.sales.plan import SalesPlan
from pyhousing.valuation.adapter.description import DATE_COLUMNS, Description, as_on
from pyhousing.valuation.calibration import ENOUGH_ERRORS
from pyhousing.valuation.plan import PastCleaning, Round, ValuationPlan

FEWEST_SALES = 30
N_TESTED_QUARTERS = 8
# A round that calibrates values the quarters that hold enough sales, or else this share of them and at least this many.
_ENOUGH_SHARE, _FEWEST_ERRORS = 0.2, 20
# In a small market that is too few, so further rounds go before it, as long as they know this share of the sales.
_MOST_CALIBRATORS, _LEAST_KNOWN = 3, 1 / 3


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
        try:
            query = f"select min(failure) from {as_sql(homes)} where fit_name = {literal(fit.name)}"
            if failure := scalar(connection, query):
                raise FitError(failure)
            inputs = f"(select _position, {fit.description.inputs} from {screened})"
            # Cleaning can read any column.
            read = checked_rows(
                connection,
                f"""
                select sum(hash(hash(sale))), (select sum(hash(hash(inputs))) from {inputs} as inputs)
                from (select {", ".join(sales_plan.columns)}, _position from {as_sql(sales)}) as sale
                """,
            )
            fit = with_rounds(connection, fit, valuation_day(connection, fit, as_sql(kept)), screened)
        except FitError as error:
            return fit.replace(problem=str(error), key=digest(str(error), fit.key))
        # The homes have no part in the fit, so another list of them is valued with the stored model.
        settings = fit.model_dump_json(exclude={"key": True, "reused_from": True, "settings": {"homes"}})
        return fit.replace(key=digest(code_digest(), settings, cleaning.model_dump_json(), read))

    stored = stored_fits(connection, earlier_fits)
    fits = [fit.replace(reused_from=stored.get(fit.key)) for fit in map(planned, fits)]
    cutoffs = sorted({each.cutoff for fit in fits for each in fit.rounds})
    return fits, [_past_cleaning(connection, cleaning, cutoff, as_sql(sales)) for cutoff in cutoffs]


def valuation_day(connection: Connection, fit: ValuationPlan, kept: str) -> date:
    return fit.settings.as_of or scalar(connection, f"select max(sale_date) from {kept}") or date.min


def with_rounds(connection: Connection, fit: ValuationPlan, day: date, screened: str) -> ValuationPlan:
    """Plan the rounds up to this day. `screened` are the sales that pass the rules that judge a row by itself."""
    query = f"select sale_date, count(*) as n from {screened} where sale_date <= date '{day}' group by 1 order by 1"
    found = read_arrays(connection, query)

    def n_until(cutoff: date) -> int:
        return int(found["n"][found["sale_date"] <= np.datetime64(cutoff)].sum())

    if n_until(day) < FEWEST_SALES:
        raise FitError(f"It needs {FEWEST_SALES} sales up to {day}, and has {n_until(day)}. Check `as_of`.")
    first, last = found["sale_date"][[0, -1]].tolist()
    if period_number(day, "month") - period_number(first, "month") >= MAX_PERIODS:
        raise FitError(
            f"The first sale, on {first}, is over 100 years before {day}. Correct `as_of`, or drop that sale with "
            "`cleaning.bounds.sale_date`."
        )
    quarters = range(period_number(last, "quarter"), period_number(first, "quarter"), -1)
    eves = [period_start(number, "quarter") - timedelta(1) for number in quarters]
    cutoffs = [day, *(eve for eve in eves if n_until(eve) >= FEWEST_SALES)]

    rounds = _rounds(cutoffs, list(map(n_until, cutoffs)), fit.settings.evaluate)
    return fit.replace(
        as_of=day,
        rounds=rounds,
        inputs=fit.description.inputs,
        as_json=fit.description.as_json(),
        moved_sales=_moved_sales(fit.description, day),
    )


def _rounds(cutoffs: Sequence[date], n_sales: Sequence[int], evaluate: bool) -> list[Round]:
    """Choose among the cutoffs, which go back in time and have these numbers of sales up to them."""

    def calibrators(number: int) -> list[int]:
        wanted, chain = max(min(ENOUGH_ERRORS, _ENOUGH_SHARE * n_sales[number]), _FEWEST_ERRORS), [number]
        for each in range(number + 1, len(cutoffs)):
            is_enough = (
                n_sales[number] - n_sales[chain[-1]] >= ENOUGH_ERRORS or len(chain) > _MOST_CALIBRATORS
            )
            if is_enough or n_sales[each] < _LEAST_KNOWN * n_sales[number]:
                break
            if n_sales[chain[-1]] - n_sales[each] >= wanted:
                chain.append(each)
        return chain[1:]

    tested = range(1, min(N_TESTED_QUARTERS + 1, len(cutoffs))) if evaluate else range(0)
    chains = {number: calibrators(number) for number in [0, *tested]}
    # Each round that values later sales, and the round up to whose cutoff it does.
    served = [(number, number - 1) for number in tested]
    served += [pair for user, chain in chains.items() for pair in zip(chain, [user, *chain], strict=False)]
    return [
        Round(
            number=number,
            cutoff=cutoffs[number],
            until=max((cutoffs[later] for own, later in served if own == number), default=None),
            calibrated_by=chains.get(number, []),
            is_tested=number in tested,
        )
        for number in sorted({0, *(own for own, _ in served)})
    ]


def _moved_sales(description: Description, day: date) -> str:
    """Return a query for the rows of `last_sales` on this day, with each derived column that reads the date anew."""
    dated, moving = [], set(DATE_COLUMNS)
    for each in description.derived:
        name, read = (
            unquote(each.name),
            {find_name(own, description.types) for own in referenced_columns(each.sql)},
        )
        if name in description.read and not each.replaces and moving & read:
            dated.append(each.replace(replaces=description.types[name]))
            moving.add(name)
    return as_on(f"date '{day}'", dated, f"(select * exclude ({', '.join(DATE_COLUMNS)}) from last_sales)")


def _past_cleaning(connection: Connection, cleaning: CleaningPlan, cutoff: date, sales: str) -> PastCleaning:
    spans_dates = cleaning.duplicates and '"sale_date"' not in cleaning.duplicates.keys
    looks_ahead = cleaning.exclude or cleaning.outliers or cleaning.singletons or spans_dates
    if not looks_ahead or scalar(connection, f"select max(sale_date) from {sales}") <= cutoff:
        return PastCleaning(cutoff=cutoff, is_replayed=False, audit=None)
    earlier = f"(from {sales} where sale_date <= date '{cutoff}')"
    audit = completed(connection, cleaning.audit, earlier) if cleaning.audit and cleaning.exclude else None
    return PastCleaning(cutoff=cutoff, is_replayed=True, audit=audit)
