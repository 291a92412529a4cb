"""The plan for `stg_sales`: each column's conversion, the canonical columns and the derived ones."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from pyhousing.core.names import find_name, tidy_name, unused_name
from pyhousing.core.plan import Expression, Planned
from pyhousing.core.sqltext import quote, referenced_columns, unquote
from pyhousing.errors import ConfigError
from pyhousing.reading.columns import Conversion
from pyhousing.sales.config import Sales
from pyhousing.sales.cpi import read_deflators
from pyhousing.sales.inputs import computed_columns, input_column
from pyhousing.sales.scope import Scope, names_in, numeric_copy
from pyhousing.sales.survey import Survey


class IdPart(Planned):
    sql: str
    is_derived: bool


class Derived(Expression):
    # The type of the column that it replaces, if any.
    replaces: str | None


class SalesPlan(Planned):
    columns: list[str]
    sale_date: str
    # The date columns that must be looked up by their text, and SQL for that text.
    written_dates: list[Expression]
    problem: str
    numbers: dict[str, str]
    sale_id: str | None
    id_parts: list[IdPart]
    is_id_derived: bool
    # The id columns that need no tidying.
    plain_ids: list[str]
    most_rows_per_id: dict[str, int]
    passed: list[Expression]
    derived: list[Derived]
    # By month, what turns a price into base-period money.
    deflators: dict[date, float]
    registration_days: int
    # Text columns that some expression needs as numbers.
    numeric_copies: list[Expression] = []

    def with_numeric_copies(self, scope: Scope) -> "SalesPlan":
        copies = [
            Expression(name=numeric_copy(name), sql=each.sql) for name, each in scope.needed_numbers.items()
        ]
        return self.replace(numeric_copies=sorted(copies, key=lambda copy: copy.name))


def columns_read(sql: str, sales: SalesPlan, n_derived: int | None = None) -> Iterator[str]:
    """Yield the columns that an expression reads, also through the first `n_derived` derived ones."""
    for written in referenced_columns(sql):
        yield (name := find_name(written, map(unquote, sales.columns)) or written)
        for position, each in enumerate(sales.derived[:n_derived]):
            if each.name == quote(name):
                yield from columns_read(each.sql, sales, position)


def plan_sales(sales: Sales, survey: Survey, keys: Sequence[str], base_dir: Path, scope: Scope) -> SalesPlan:
    """Return the plan, and leave in `scope` the columns that `stg_sales` will have.

    `keys` are the expressions that name homes, people and groups. In their columns, 12.1 and 12.10 stay apart.
    """
    columns, computed = list(survey.conversions), computed_columns(sales, survey.sources)
    keys = [*keys, *(expression for name, expression in sales.derive.items() if name in keys)]
    codes = {find_name(name, columns) for key in keys for name in names_in(key)}
    conversions = survey.conversions | {
        name: Conversion(quote(name), "VARCHAR", as_number=survey.conversions[name])
        for name in survey.lossy
        if name in codes
    }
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
        sale_date=conversions[sources["sale_date"]].sql,
        written_dates=survey.written_dates,
        problem=survey.problem,
        numbers={name: conversions[sources[name]].sql for name in sales.columns.numbers()},
        sale_id=quote(sources["sale_id"]) if "sale_id" in sources else None,
        id_parts=[IdPart(sql=quote(part), is_derived=part in derived_names) for part in parts],
        is_id_derived=is_id_derived,
        plain_ids=[quote(name) for name in survey.plain_ids],
        most_rows_per_id={quote(name): n for name, n in survey.most_rows_per_id.items()},
        passed=passed,
        derived=derived,
        deflators=read_deflators(scope.connection, sales.cpi, base_dir) if sales.cpi else {},
        registration_days=sales.registration_days,
    )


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
