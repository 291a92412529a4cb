"""The plan for `stg_sales`: each column's conversion, the canonical columns and the derived ones."""

from collections.abc import Iterable, Sequence

from pyhousing.core.names import find_name, tidy_name, unused_name
from pyhousing.core.plan import Expression, Planned
from pyhousing.core.sqltext import Connection, is_numeric, quote
from pyhousing.errors import ConfigError
from pyhousing.reading.columns import Conversion, Wishes, convert_columns, data_columns, is_missing_sql
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.files import Source
from pyhousing.sales.config import Sales
from pyhousing.sales.inputs import date_columns, input_column
from pyhousing.sales.scope import Scope, names_in


class IdPart(Planned):
    sql: str
    is_derived: bool


class Derived(Expression):
    # The type of the column that it replaces, if any.
    replaces: str | None


class SalesPlan(Planned):
    columns: list[str]
    # Each date column, and SQL for its text. The date of sale comes first.
    dates: list[Expression]
    problem: str
    numbers: dict[str, str]
    sale_id: str | None
    id_parts: list[IdPart]
    is_id_derived: bool
    passed: list[Expression]
    derived: list[Derived]
    has_cpi: bool
    registration_days: int
    # Text columns that some expression needs as numbers.
    numeric_copies: list[Expression] = []


def convert_input(
    connection: Connection, sales: Sales, keys: Sequence[str], rows: str, sources: Sequence[Source]
) -> dict[str, Conversion]:
    """`keys` are the expressions that name homes, people and groups."""
    columns = list(data_columns(connection, rows))
    declared = {input_column(name, columns, "sales.types"): kind for name, kind in sales.types.items()}
    mapped = {
        n: input_column(source, columns, f"sales.columns.{n}")
        for n, source in sales.columns.numbers().items()
    }
    dates = date_columns(sales, columns)

    def mentioned(expressions: Iterable[str]) -> set[str]:
        return {
            found for text in expressions for name in names_in(text) if (found := find_name(name, columns))
        }

    wishes = Wishes(
        setting="sales",
        decimal=sales.decimal,
        amount=mapped["price"],
        numbers={*mapped.values(), *(name for name, kind in declared.items() if kind == "number")},
        codes=mentioned([*keys, *(sales.derive[name] for name in sales.derive if name in keys)]),
        texts={*dates, *(name for name, kind in declared.items() if kind == "text")} - set(mapped.values()),
    )
    conversions = convert_columns(connection, rows, sources, wishes)
    for name, source in mapped.items():
        if not is_numeric(conversions[source].type):
            raise ConfigError(
                f"sales.columns.{name}: '{source}' is {conversions[source].type}, not a number."
            )
    return conversions | {name: Conversion(f"_date_{i}", "DATE") for i, name in enumerate(dates)}


def plan_sales(
    sales: Sales, conversions: dict[str, Conversion], computed: set[str], scope: Scope
) -> SalesPlan:
    """Return the plan, and leave in `scope` the columns that `stg_sales` will have."""
    columns = list(conversions)
    sources = {
        name: input_column(source, columns, f"sales.columns.{name}")
        for name, source in {"sale_date": sales.columns.date_column, **sales.columns.numbers()}.items()
    }
    if sale_id := sales.columns.sale_id or find_name("sale_id", columns):
        sources["sale_id"] = input_column(sale_id, columns, "sales.columns.sale_id")
    derived_names = [tidy_name(name) for name in sales.derive]
    id_parts = sales.columns.property_id or filter(None, [find_name("property_id", columns + derived_names)])
    parts = [
        input_column(name, list({*columns, *derived_names}), "sales.columns.property_id") for name in id_parts
    ]
    if len(parts) == 1:
        sources["property_id"] = parts[0]

    canonical = _canonical_types(sales)
    scope.types |= canonical
    passed = []
    for name, conversion in conversions.items():
        if sources.get(name) != name and name not in computed:
            alias = unused_name(f"{name}_original", columns) if name in canonical else name
            passed.append(Expression(name=quote(alias), sql=conversion.sql))
            scope.types[alias] = conversion.type
            if conversion.as_number:
                scope.numbers[alias] = conversion.as_number
    is_id_derived = any(part in derived_names for part in parts)
    if is_id_derived:
        del scope.types["property_id"]
    derived = []
    for name, (written, expression) in zip(derived_names, sales.derive.items(), strict=True):
        if (name in canonical and name not in parts) or name.startswith("_"):
            raise ConfigError(f"sales.derive: the name '{written}' is reserved. Choose another.")
        bound = scope.value(expression, f"sales.derive.{written}")
        derived.append(Derived(name=quote(name), sql=bound.sql, replaces=scope.types.get(name)))
        scope.types[name] = bound.type
        scope.numbers.pop(name, None)
        scope.definitions[name] = expression
    scope.types = canonical | scope.types | {"property_id": "VARCHAR"}

    return SalesPlan(
        columns=[quote(name) for name in scope.types],
        dates=[
            Expression(name=name, sql=date_text_sql(quote(name))) for name in date_columns(sales, columns)
        ],
        problem=_problem(sources["sale_date"], sources["price"], conversions[sources["price"]].sql),
        numbers={name: conversions[sources[name]].sql for name in sales.columns.numbers()},
        sale_id=quote(sources["sale_id"]) if "sale_id" in sources else None,
        id_parts=[IdPart(sql=quote(part), is_derived=part in derived_names) for part in parts],
        is_id_derived=is_id_derived,
        passed=passed,
        derived=derived,
        has_cpi=sales.cpi is not None,
        registration_days=sales.registration_days,
    )


def _problem(date_column: str, price_column: str, price: str) -> str:
    """Return SQL for what is unreadable in a row, and its text. An empty value is missing, not unreadable."""
    return f"""case
        when _malformed is not null then ['row', _malformed]
        when _date_0 is null and not {is_missing_sql(date_column)} then ['sale_date', {quote(date_column)}::varchar]
        when {price} is null and not {is_missing_sql(price_column)} then ['price', {quote(price_column)}::varchar]
    end"""


def _canonical_types(sales: Sales) -> dict[str, str]:
    numbers = list(sales.columns.numbers())
    if "floor_area" in numbers:
        numbers.append("unit_price")
    if sales.cpi:
        numbers += [f"real_{name}" for name in numbers if name.endswith("price")]
    return {
        "sale_id": "VARCHAR",
        "property_id": "VARCHAR",
        "sale_date": "DATE",
        **dict.fromkeys(numbers, "DOUBLE"),
        "sale_year": "BIGINT",
        "sale_quarter": "DATE",
        "sale_month": "DATE",
    }
