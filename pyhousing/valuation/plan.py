"""The plan for a valuation."""

import re
from datetime import date

from pyhousing.core.names import MISSING, find_name
from pyhousing.core.plan import Expression, Planned
from pyhousing.core.sqltext import is_numeric, literal, quote, unquote
from pyhousing.core.subject import Subject
from pyhousing.errors import ConfigError
from pyhousing.indices.plan import Indexed, MarketPlan
from pyhousing.reading.columns import Conversion
from pyhousing.sales.audit.plan import AuditPlan
from pyhousing.sales.context import PlanContext
from pyhousing.sales.plan import Derived, SalesPlan, columns_read
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX, Scope
from pyhousing.valuation.config import Valuation

DATE_COLUMNS = {
    "sale_date": "{}",
    "sale_year": "year({})",
    "sale_quarter": "date_trunc('quarter', {})::date",
    "sale_month": "date_trunc('month', {})::date",
}
PLACE_COLUMNS = ("longitude", "latitude", "x", "y")
_PRICES = {"price", "unit_price", "real_price", "real_unit_price"}


class Round(Planned):
    """One fit of the model, on the sales up to `cutoff`, as cleaning would have left them on that day."""

    number: int
    cutoff: date
    # It values the sales after `cutoff` and up to this day. The first round values the homes.
    until: date | None = None
    # The round whose errors set the size of its intervals.
    calibrated_by: int | None = None
    is_tested: bool = False
    has_map: bool = False


class PastCleaning(Planned):
    cutoff: date
    # Whether later sales could change which of those before are dropped. If so, the rules run again without them.
    is_replayed: bool
    audit: AuditPlan | None


class ValuationPlan(Indexed):
    settings: Valuation
    outcome_text: str = "ln(price)"
    is_log: bool = True
    numbers: list[Expression]
    categories: list[Expression]
    by: list[Expression]
    in_degrees: bool
    # A select list of `numbers`, `keys`, `east` and `north`, from a sale's or a home's columns.
    inputs: str
    # The columns of `stg_sales` behind it, and the type of every column before any is derived anew.
    read: list[str]
    types: dict[str, str]
    id_name: str
    registration_days: int
    # The rest needs the sales.
    problem: str | None = None
    notes: list[str] = []
    as_of: date | None = None
    rounds: list[Round] = []
    # Positions in `keys`. Where the map does not tell homes apart, those that sort together are neighbours.
    key_order: list[int] = []
    # A query that moves the rows of `last_sales` to `as_of`.
    moved_sales: str = ""

    @property
    def keys(self) -> list[Expression]:
        return [*self.categories, *self.by]

    @property
    def indexed_sales(self) -> str:
        """The condition for a sale to count in the valuation's index."""
        return f"sale_date <= {literal(self.settings.as_of)}" if self.settings.as_of else "true"

    def market(self) -> MarketPlan:
        return MarketPlan(
            names=[self.name],
            where=self.indexed_sales,
            price=f"{quote('price')}::double",
            period="month",
            by=self.by,
            levels=[[each.name for each in self.by], []] if self.by else [[]],
        )

    def index_reads(self) -> list[str]:
        return ["property_id", "sale_date", "price", *map(quote, self.read)]

    def subject(self) -> Subject:
        numbers, classes = ([each.sql for each in own] for own in (self.numbers, self.keys))
        return Subject(self.names(), self.indexed_sales, "ln(price)", numbers, classes, "month")


def plan_valuation(name: str, valuation: Valuation, context: PlanContext) -> ValuationPlan:
    scope, sales, coordinates = context.scope, context.sales, context.coordinates
    setting, numbers, categories = f"valuations.{name}", list[Expression](), list[Expression]()
    by = [
        Expression(name=each, sql=_label(scope, each, f"{setting}.by"))
        for each in dict.fromkeys(valuation.by)
    ]
    for feature in dict.fromkeys(valuation.features):
        bound = scope.value(feature, f"{setting}.features")
        if bound.is_numeric or _is_spelled_number(scope, feature):
            numbers.append(Expression(name=feature, sql=scope.number(feature, f"{setting}.features")))
        elif bound.type.startswith(("DATE", "TIMESTAMP")):
            numbers.append(Expression(name=feature, sql=f"1970 + epoch({bound.sql}) / 31556952"))
        elif (label := _label(scope, feature, f"{setting}.features")) not in [each.sql for each in by]:
            categories.append(Expression(name=feature, sql=label))
    if not numbers + categories:
        raise ConfigError(f"{setting}.features: name one that is not also under `by`.")
    east, north = (coordinates.east, coordinates.north) if coordinates else ("null", "null")
    read = []
    for each in [*numbers, *categories, *by, Expression(name="the place", sql=f"{east} + {north}")]:
        for column in columns_read(each.sql, sales):
            _check_known_before_a_sale(column, each, sales, setting)
            read.append(column)
    finite = ", ".join(f"if(isfinite({each.sql}), {each.sql}, null)" for each in numbers)
    return ValuationPlan(
        name=name,
        method="valuation",
        settings=valuation,
        numbers=numbers,
        categories=categories,
        by=by,
        in_degrees=bool(coordinates and coordinates.in_degrees),
        inputs=(
            f"[{finite}]::double[] as numbers, [{', '.join(each.sql for each in categories + by)}]::varchar[] as keys, "
            f"{east}::double as east, {north}::double as north"
        ),
        read=read,
        types=scope.types | {unquote(each.name): each.replaces for each in sales.derived if each.replaces},
        id_name=" and ".join(unquote(part.sql) for part in sales.id_parts) or "property_id",
        registration_days=sales.registration_days,
    )


def as_on(day: date, derived: list[Derived], rows: str) -> str:
    """Return a query for the rows as if they sold on this day. Each derived column must be new, or `replaces`."""
    dates = ", ".join(f"{sql.format(f'date {str(day)!r}')} as {name}" for name, sql in DATE_COLUMNS.items())
    query = f"select *, {dates} from {rows}"
    for each in derived:
        query = f"select * {f'exclude ({each.name})' * bool(each.replaces)}, {each.sql} as {each.name} from ({query})"
    return query


def _label(scope: Scope, expression: str, setting: str) -> str:
    bound = scope.key(expression, setting)
    text = f"{bound.sql}::varchar"
    # A list of homes may spell area 21 as 21.0.
    text = f"regexp_replace({text}, '[.]0+$', '')" if is_numeric(bound.type) else text
    return f"coalesce({text}, '{MISSING}')"


def _is_spelled_number(scope: Scope, feature: str) -> bool:
    """Such as `85 m2`, or numbers with a few words among them. `3 ROOM` beside `EXECUTIVE` is a category."""
    number = scope.numbers.get(find_name(feature, scope.types) or "")
    return isinstance(number, Conversion) and bool(number.unit) != bool(number.misfits)


def _check_known_before_a_sale(column: str, feature: Expression, sales: SalesPlan, setting: str) -> None:
    definitions = [feature.sql, *(each.sql for each in sales.derived if each.name == quote(column))]
    if column in _PRICES:
        raise ConfigError(
            f"{setting}: '{feature.name}' reads {column}, which an unsold home lacks. Remove it."
        )
    if any(re.search(r"(?i)\)\s*over\b", sql) for sql in definitions):
        raise ConfigError(
            f"{setting}: '{feature.name}' reads other sales, so later ones could leak in. Remove it."
        )
    if quote(column) not in sales.columns and not column.startswith(NUMERIC_COPY_PREFIX):
        raise ConfigError(
            f"{setting}: '{feature.name}' reads {column}, which only a kept sale has. Remove it: neighbours show "
            "what a school adds."
        )
