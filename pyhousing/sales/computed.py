"""A price or date of sale that is a SQL expression, added to the input as one more column of text.

It is then read like any other, so a row that it fails on is unreadable, and keeps its file and number.
"""

from collections.abc import Sequence

from pyhousing.core.names import columns_behind, find_name, tidy_name
from pyhousing.core.sqltext import Connection, literal, quote
from pyhousing.errors import ConfigError
from pyhousing.reading.columns import ColumnHints, Conversion, convert_columns, data_columns, is_missing_sql
from pyhousing.reading.files import Source
from pyhousing.reading.numbers import unambiguous_sql
from pyhousing.sales.config import Sales
from pyhousing.sales.scope import Bound, Scope, numeric_copy


def with_computed(connection: Connection, rows: str, sources: Sequence[Source], sales: Sales) -> str:
    names = list(data_columns(connection, f"({rows})"))
    written = [("sale_date", part) for part in sales.columns.sale_date] + [("price", sales.columns.price)]
    for key, expression in written:
        if not find_name(expression, names):
            rows = _with_expression(connection, rows, sources, sales, expression, f"sales.columns.{key}")
    return rows


def _with_expression(
    connection: Connection, rows: str, sources: Sequence[Source], sales: Sales, expression: str, setting: str
) -> str:
    raw = data_columns(connection, f"({rows})")
    read = list(dict.fromkeys(columns_behind(expression, list(raw))))
    inputs = ", ".join(map(quote, read))
    declared = {
        kind: [name for name in read if _declared(sales, name) == kind] for kind in ("number", "text")
    }
    hints = ColumnHints("sales", sales.decimal, numbers=declared["number"], texts=declared["text"])
    data_rows = f"from ({rows}) where _skip is null"
    conversions = convert_columns(connection, f"(select _file, _row, {inputs} {data_rows})", sources, hints)
    # Other columns may show which decimal mark the file has.
    if any(isinstance(each.as_number, str) for each in conversions.values()):
        whole = convert_columns(connection, f"({data_rows})", sources, hints)
        conversions = {name: whole[name] for name in read}
    try:
        bound, values = _bind(connection, conversions, expression, setting)
    except ConfigError as with_types:
        # A text function still works on a file whose every value happens to be a number.
        as_written = {name: Conversion(quote(name), raw[name]) for name in read}
        try:
            bound, values = _bind(connection, as_written, expression, setting)
        except ConfigError:
            raise with_types from None
    is_zoned = bound.type == "TIMESTAMP WITH TIME ZONE"
    text = "timezone('UTC', _result[1])::varchar" if is_zoned else "_result[1]::varchar"
    if bound.is_numeric:
        text = unambiguous_sql(f"regexp_replace({text}, '[.]0$', '')")
        text = f"replace({text}, '.', {literal(sales.decimal or '.')})"
    # The list tells a failure, which is null, from a result of null.
    return f"""
        select unnest(_input), if(_result is null, 'cannot be computed from ' || _read, {text})
            as {quote(tidy_name(expression))}
        from (
            select _input, _read, if(_has_misfit, null, try([{bound.sql}])) as _result
            from (select _input, concat_ws(', ', {inputs}) as _read, {values} from ({rows}) as _input)
        )
    """


def _declared(sales: Sales, column: str) -> str | None:
    return next((kind for name, kind in sales.types.items() if find_name(name, [column])), None)


def _bind(
    connection: Connection, conversions: dict[str, Conversion], expression: str, setting: str
) -> tuple[Bound, str]:
    """Return the expression, and the select list of the columns that it reads."""
    scope = Scope(connection, {name: each.type for name, each in conversions.items()})
    scope.numbers = {name: each.as_number for name, each in conversions.items() if each.as_number}
    bound = scope.value(expression, setting)
    values = [f"try({each.sql}) as {quote(name)}" for name, each in conversions.items()]
    values += [f"try({each.sql}) as {numeric_copy(name)}" for name, each in scope.needed_numbers.items()]
    # coalesce() would pass over a cell that is no number as it does over an empty one.
    misfits = [
        f"({each.sql} is null and not {is_missing_sql(name)})" for name, each in scope.needed_numbers.items()
    ]
    return bound, ", ".join([f"{' or '.join(misfits) or 'false'} as _has_misfit", *values])
