"""The plan for a valuation."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Self

from pyhousing.core.cleaned_sales import CleanedSales
from pyhousing.core.names import MISSING, find_name
from pyhousing.core.plan import Expression, Planned
from pyhousing.core.sqltext import is_numeric, literal, quote
from pyhousing.core.subject import Subject
from pyhousing.errors import ConfigError, FitError, suggest
from pyhousing.indices.plan import Indexed, MarketPlan
from pyhousing.reading.columns import Conversion
from pyhousing.sales.audit.plan import AuditPlan
from pyhousing.sales.context import PlanContext
from pyhousing.sales.plain_names import plain_name
from pyhousing.sales.plan import SalesPlan, columns_read
from pyhousing.sales.profiling.drawing import PRICES, drawn_sample
from pyhousing.sales.profiling.explained import FEWEST_SALES
from pyhousing.sales.profiling.leak_finder import LeakFinder
from pyhousing.sales.profiling.sample import Resales
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX, Scope
from pyhousing.valuation.adapter.description import DATE_COLUMNS, Description, Feature
from pyhousing.valuation.config import Valuation


class Round(Planned):
    """One fit of the model, on the sales up to `cutoff`, as cleaning would have left them on that day."""

    number: int
    cutoff: date
    # It values the sales after `cutoff` and up to this day. The first round values the homes.
    until: date | None = None
    # The rounds whose errors calibrate it, the latest first. Each gives those up to the cutoff of the one before it.
    calibrated_by: list[int] = []
    is_tested: bool = False


class PastCleaning(Planned):
    cutoff: date
    # Whether later sales could change which of those before are dropped. If so, the rules run again without them.
    is_replayed: bool
    audit: AuditPlan | None


class ValuationPlan(Indexed):
    settings: Valuation
    outcome_text: str = "ln(price)"
    is_log: bool = True
    description: Description
    # The names of the numbers of which more never lowers a value.
    monotone: list[str]
    # SQL for the column that is mapped to `floor_area`.
    floor_area: str
    registration_days: int
    # The rest needs the sales.
    problem: str | None = None
    as_of: date | None = None
    rounds: list[Round] = []
    # SQL that is filled in with the rounds: the select list of a home's inputs, the JSON of its columns, and a query
    # that moves the rows of `last_sales` to `as_of`.
    inputs: str = ""
    as_json: str = ""
    moved_sales: str = ""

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
            by=[Expression(name=each.name, sql=each.sql) for each in self.description.by],
            levels=[[each.name for each in self.description.by], []] if self.description.by else [[]],
        )

    def index_reads(self) -> list[str]:
        return ["property_id", "sale_date", "price", *map(quote, self.description.read)]

    def subject(self) -> Subject:
        numbers, classes = (
            [each.sql for each in own] for own in (self.description.numbers, self.description.keys)
        )
        return Subject(self.names(), self.indexed_sales, "ln(price)", numbers, classes, "month")

    def completed(self, sales: CleanedSales) -> Self:
        """Leave out the features that give the price away. A home that is yet to sell cannot have them."""
        rows, own = f"from {sales.table} where {self.indexed_sales}", self.description
        with sales.connection.cursor() as cursor, drawn_sample(cursor, rows, "home") as sample:
            if len(sample) < FEWEST_SALES:
                return self
            finder = LeakFinder(sample, Resales.of(sample, [sample.columns["property_id"]]))
            read = {
                each.name: finder.columns_in(each.sql, self.floor_area) for each in [*own.numbers, *own.keys]
            }
            found = finder.leaks(list(dict.fromkeys(name for names in read.values() for name in names)))
        warnings = [
            f"The column {name} {leak.reason}. So it gives the price away, and the valuation leaves it out."
            for name, leak in found.items()
            if leak.is_certain
        ]
        leaking = [
            name for name in read if any(found[each].is_certain for each in read[name] if each in found)
        ]
        kept = own.without(leaking)
        if not kept.numbers + kept.categories:
            raise FitError(f"{' '.join(warnings)} No feature is left: add some that describe the home.")
        return self.replace(description=kept, warnings=[*self.warnings, *warnings])


def plan_valuation(name: str, valuation: Valuation, context: PlanContext) -> ValuationPlan:
    scope, sales, coordinates = context.scope, context.sales, context.coordinates
    setting, numbers, categories = f"valuations.{name}", list[Feature](), list[Feature]()

    def feature(written: str, sql: str) -> Feature:
        found = Feature(name=written, sql=sql, columns=list(columns_read(sql, sales)))
        for column in found.columns:
            _check_known_before_a_sale(column, found, sales, setting)
        return found

    by = [feature(each, _label(scope, each, f"{setting}.by")) for each in dict.fromkeys(valuation.by)]
    for written in dict.fromkeys(valuation.features):
        bound = scope.value(written, f"{setting}.features")
        if bound.is_numeric or _is_spelled_number(scope, written):
            numbers.append(feature(written, scope.number(written, f"{setting}.features")))
        elif bound.type.startswith(("DATE", "TIMESTAMP")):
            numbers.append(feature(written, f"1970 + epoch({bound.sql}) / 31556952"))
        elif (label := _label(scope, written, f"{setting}.features")) not in [each.sql for each in by]:
            categories.append(feature(written, label))
    if not numbers + categories:
        raise ConfigError(f"{setting}.features: name one that is not also under `by`.")
    east, north = (coordinates.east, coordinates.north) if coordinates else ("null", "null")
    monotone = [_monotone(each, numbers, categories + by, setting) for each in valuation.monotone]
    description = Description(
        numbers=numbers,
        categories=categories,
        by=by,
        place=[feature("the place", east), feature("the place", north)],
        in_degrees=bool(coordinates and coordinates.in_degrees),
        types=scope.types,
        input_names=context.sections["sales"].columns.numbers(),
        derived=sales.derived,
        id_parts=sales.id_parts,
    )
    return ValuationPlan(
        name=name,
        method="valuation",
        settings=valuation,
        description=description,
        monotone=_checked_apart(monotone, [*numbers, *categories, *by], setting),
        floor_area=sales.numbers.get("floor_area", ""),
        registration_days=sales.registration_days,
    )


def _monotone(written: str, numbers: Sequence[Feature], others: Sequence[Feature], setting: str) -> Feature:
    """Return the number that an entry of `monotone` names, with or without the SQL that only fills its gaps."""
    for features in (numbers, others):
        by_name = {plain_name(each.name).lower(): each for each in features}
        found = next((each for each in features if each.name == written), None)
        found = found or by_name.get(find_name(written, by_name) or "")
        if found and features is numbers:
            return found
        if found:
            raise ConfigError(
                f"{setting}.monotone: '{written}' is a category, not a number. Remove it there."
            )
    hint = suggest(written, [each.name for each in numbers]) if numbers else ""
    raise ConfigError(f"{setting}.monotone: '{written}' is no number under `features`. {hint}".strip())


def _checked_apart(monotone: Sequence[Feature], features: Sequence[Feature], setting: str) -> list[str]:
    """Return the monotone numbers' names. Another feature that is made from one of them could undo its rise."""
    for own in monotone:
        moving = set(own.columns) - DATE_COLUMNS.keys()
        for other in (each for each in features if each not in monotone and moving <= set(each.columns)):
            raise ConfigError(
                f"{setting}.monotone: '{other.name}' is made from '{own.name}', so more of that could still lower a "
                "value. Remove one of them, or list both under `monotone`."
            )
    return list(dict.fromkeys(each.name for each in monotone))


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


def _check_known_before_a_sale(column: str, feature: Feature, sales: SalesPlan, setting: str) -> None:
    definitions = [feature.sql, *(each.sql for each in sales.derived if each.name == quote(column))]
    if column in PRICES:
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
