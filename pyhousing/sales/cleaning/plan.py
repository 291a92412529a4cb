"""The plan for the cleaning models."""

from datetime import date

from pyhousing.core.plan import Expression, Planned
from pyhousing.errors import ConfigError
from pyhousing.sales.audit.config import FLAGS, Flag
from pyhousing.sales.audit.plan import AuditPlan, plan_audit
from pyhousing.sales.cleaning.config import Bounds, Cleaning, Outliers
from pyhousing.sales.plan import SalesPlan
from pyhousing.sales.scope import Scope


class Duplicates(Planned):
    keys: list[str]
    is_unidentified: str


class Range(Expression):
    min: str | None
    max: str | None


class OutlierRule(Planned):
    location: list[str]
    variables: list[Expression]
    min_group_size: int
    mads: float


class CleaningPlan(Planned):
    required: list[Expression]
    duplicates: Duplicates | None
    bounds: list[Range]
    filters: list[Expression]
    audit: AuditPlan | None
    flags: tuple[Flag, ...] = FLAGS
    exclude: list[Flag]
    whole_row: list[str]
    outliers: OutlierRule | None
    singletons: list[str]


def plan_cleaning(cleaning: Cleaning, where: str | None, scope: Scope, sales: SalesPlan) -> CleaningPlan:
    filters = [("sales.where", where, "sales.where")] if where else []
    filters += [(name, text, f"cleaning.filters.{name}") for name, text in cleaning.filters.items()]
    # Rows that lack a required value are not compared for duplicates.
    homes_can_repeat = (
        cleaning.duplicates is not True or "several_rows" in cleaning.exclude or bool(cleaning.required)
    )
    return CleaningPlan(
        required=[
            Expression(name=name, sql=scope.value(name, "cleaning.required").sql)
            for name in cleaning.required
        ],
        duplicates=_duplicates(cleaning, scope),
        bounds=[_range(name, bounds, scope) for name, bounds in cleaning.bounds.items()],
        filters=[Expression(name=name, sql=scope.condition(text, key)) for name, text, key in filters],
        audit=plan_audit(cleaning.audit, scope, sales, homes_can_repeat) if cleaning.audit else None,
        exclude=[flag for flag in FLAGS if flag in cleaning.exclude],
        whole_row=[name for name in sales.columns if name != '"sale_id"' or sales.sale_id],
        outliers=_outliers(cleaning.outliers, scope) if cleaning.outliers else None,
        singletons=[scope.value(name, "cleaning.singletons").sql for name in cleaning.singletons],
    )


def _duplicates(cleaning: Cleaning, scope: Scope) -> Duplicates | None:
    if not cleaning.duplicates:
        return None
    names = ["property_id", "sale_date", "price"] if cleaning.duplicates is True else cleaning.duplicates
    keys = [scope.value(name, "cleaning.duplicates").sql for name in names]
    # Of a sale's several rows, the audit keeps the home's. This rule might keep its garage's.
    if cleaning.duplicates is True and "several_rows" in cleaning.exclude:
        return Duplicates(keys=keys, is_unidentified="true")
    # Keys that say nothing cannot show that two rows are one sale; only the whole row can.
    ids = [key for key in keys if key in ('"property_id"', '"sale_id"')]
    return Duplicates(keys=keys, is_unidentified=" and ".join(f"{key} is null" for key in ids or keys))


def _range(name: str, bounds: Bounds, scope: Scope) -> Range:
    setting, limits = f"cleaning.bounds.{name}", (bounds.min, bounds.max)
    if any(isinstance(limit, date) for limit in limits):
        bound = scope.value(name, setting)
        if bound.type != "DATE":
            raise ConfigError(f"{setting}: '{name}' is {bound.type}, not a date.")
        sql, kind = bound.sql, "date"
    else:
        sql, kind = scope.number(name, setting, "Write a date as 2015-01-31."), "double"
    low, high = (None if limit is None else f"'{limit}'::{kind}" for limit in limits)
    return Range(name=name, sql=sql, min=low, max=high)


def _outliers(outliers: Outliers, scope: Scope) -> OutlierRule:
    return OutlierRule(
        location=[scope.value(name, "cleaning.outliers.location").sql for name in outliers.location],
        variables=[
            Expression(name=name, sql=scope.number(name, "cleaning.outliers.variables"))
            for name in dict.fromkeys(outliers.variables)
        ],
        min_group_size=outliers.min_group_size,
        mads=outliers.mads,
    )
