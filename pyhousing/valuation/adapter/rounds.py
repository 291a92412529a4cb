"""The plan's last stage for valuations: the days up to which the model is fitted, and how sales were cleaned then."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from pyhousing.core.cleaned_sales import checked_rows
from pyhousing.core.reuse import digest, stored_fits
from pyhousing.core.sqltext import Connection, literal, scalar, unquote
from pyhousing.core.tables import Relation, as_sql, read_arrays
from pyhousing.errors import FitError
from pyhousing.indices.adapter.calendar import MAX_PERIODS
from pyhousing.numerics.periods import period_number, period_start
from pyhousing.sales.audit.plan import completed
from pyhousing.sales.cleaning.plan import CleaningPlan
from pyhousing.sales.plan import SalesPlan, columns_read
from pyhousing.valuation.plan import DATE_COLUMNS, PastCleaning, Round, ValuationPlan, as_on
from pyhousing.valuation.trend.model import MOST_LEVELS

FEWEST_SALES = 30
N_TESTED_QUARTERS = 8
# A calibration takes the last quarters that hold this many sales, or this share of them.
_ENOUGH_ERRORS, _ENOUGH_SHARE, _FEWEST_ERRORS = 800, 0.2, 20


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
            day = valuation_day(connection, fit, as_sql(kept))
            fit = _with_rounds(connection, fit, sales_plan, day, screened)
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
    return fits, [_past_cleaning(connection, cleaning, cutoff, as_sql(sales)) for cutoff in cutoffs]


def valuation_day(connection: Connection, fit: ValuationPlan, kept: str) -> date:
    return fit.settings.as_of or scalar(connection, f"select max(sale_date) from {kept}") or date.min


def _with_rounds(
    connection: Connection, fit: ValuationPlan, sales: SalesPlan, day: date, screened: str
) -> ValuationPlan:
    """`screened` are the sales that pass the rules that judge a row by itself."""
    rows = f"(select sale_date, {fit.inputs} from {screened} where sale_date <= date '{day}')"
    found = read_arrays(
        connection,
        f"select sale_date, count(*) as n, count(east + north) as n_located from {rows} group by 1 order by 1",
    )

    def n_until(cutoff: date, column: str = "n") -> int:
        return int(found[column][found["sale_date"] <= np.datetime64(cutoff)].sum())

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

    def calibrator(number: int) -> int | None:
        n_sales = n_until(cutoffs[number])
        wanted = max(min(_ENOUGH_ERRORS, _ENOUGH_SHARE * n_sales), _FEWEST_ERRORS)
        earlier = range(number + 1, len(cutoffs))
        found = next((each for each in earlier if n_sales - n_until(cutoffs[each]) >= wanted), None)
        return found if found and n_until(cutoffs[found]) >= n_sales / 3 else None

    tested = range(1, min(N_TESTED_QUARTERS + 1, len(cutoffs))) if fit.settings.evaluate else range(0)
    calibrators = {number: calibrator(number) for number in [0, *tested]}
    served = [(number, number - 1) for number in tested] + [
        (own, user) for user, own in calibrators.items() if own
    ]
    rounds = [
        Round(
            number=number,
            cutoff=cutoffs[number],
            until=max((cutoffs[user] for own, user in served if own == number), default=None),
            calibrated_by=calibrators.get(number),
            is_tested=number in tested,
            has_map=n_until(cutoffs[number], "n_located") >= FEWEST_SALES,
        )
        for number in sorted({0, *(own for own, _ in served)})
    ]
    dated = [
        each.replace(replaces=fit.types[unquote(each.name)])
        for each in sales.derived
        if unquote(each.name) in fit.read
        and not each.replaces
        and DATE_COLUMNS.keys() & set(columns_read(each.sql, sales))
    ]
    moved = as_on(day, dated, f"(select * exclude ({', '.join(DATE_COLUMNS)}) from last_sales)")
    return fit.replace(
        as_of=day, rounds=rounds, key_order=_key_order(connection, fit, rows), moved_sales=moved
    )


def _past_cleaning(connection: Connection, cleaning: CleaningPlan, cutoff: date, sales: str) -> PastCleaning:
    spans_dates = cleaning.duplicates and '"sale_date"' not in cleaning.duplicates.keys
    looks_ahead = cleaning.exclude or cleaning.outliers or cleaning.singletons or spans_dates
    if not looks_ahead or scalar(connection, f"select max(sale_date) from {sales}") <= cutoff:
        return PastCleaning(cutoff=cutoff, is_replayed=False, audit=None)
    earlier = f"(from {sales} where sale_date <= date '{cutoff}')"
    audit = completed(connection, cleaning.audit, earlier) if cleaning.audit and cleaning.exclude else None
    return PastCleaning(cutoff=cutoff, is_replayed=True, audit=audit)


def _key_order(connection: Connection, fit: ValuationPlan, rows: str) -> list[int]:
    """Keys of many values are places. They go from coarse to fine, after the `by` column of the most values."""
    counts = ", ".join(f"count(distinct keys[{i + 1}])" for i in range(len(fit.keys)))
    sizes = scalar(connection, f"select [{counts}] from {rows}")
    area = max(range(len(fit.categories), len(sizes)), key=sizes.__getitem__, default=None)
    places = sorted((i for i, size in enumerate(sizes) if size > MOST_LEVELS), key=sizes.__getitem__)
    rest = sorted(range(len(sizes)), key=lambda i: (i < len(fit.categories), -sizes[i]))
    leading = [area] if area is not None and area not in places else []
    return list(dict.fromkeys([*leading, *places, *rest]))
