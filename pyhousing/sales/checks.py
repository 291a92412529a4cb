"""Stopping on input that is too broken to use."""

from pyhousing.core.sqltext import Connection, literal
from pyhousing.errors import InputError
from pyhousing.sales.config import Sales
from pyhousing.sales.plan import SalesPlan

_FIXES = {
    "row": "Its fields do not fit the header. Check `sales.separator` and `sales.header`.",
    "sale_date": "Check `sales.columns.sale_date`, or give the pattern in `sales.date_format`, such as '%Y'.",
    "price": "Check `sales.columns.price` and `sales.decimal`.",
}


def check_readable(connection: Connection, sales: Sales, plan: SalesPlan, rows: str, dates: str) -> None:
    files = connection.execute(f"""
        with judged as (
            select _file, _row, {plan.problem} as _problem
            from {rows}
            left join (
                select source_file as _day_file, date_text as _day_text, date_value as _date_0 from {dates}
                where column_name = {literal(plan.dates[0].name)}
            ) on _file = _day_file and {plan.dates[0].sql} = _day_text
        )
        select _file, count(*), count(_problem),
            min(_row) filter (_problem is not null), arg_min(_problem, _row)
        from judged group by _file order by _file
    """).fetchall()
    if not files:
        key = "path" if sales.path else "relation" if sales.relation else "query"
        raise InputError(f"The input has a header but no rows. Check `sales.{key}`, or fill it again.")
    is_default = "max_unreadable" not in sales.model_fields_set
    for file, n_rows, n_unreadable, row, problem in files:
        if n_unreadable > max(sales.max_unreadable * n_rows, min(2, n_rows - 1) if is_default else 0):
            raise InputError(
                f"{file}: {n_unreadable:,} of {n_rows:,} rows are unreadable. The first is row {row}: "
                f"'{problem[1][:200]}'. {_FIXES[problem[0]]} "
                "To go on without them, raise `sales.max_unreadable`."
            )
