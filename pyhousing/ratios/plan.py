"""The plan for a ratio study."""

import re
import uuid
from typing import Self

from pyhousing.core.cleaned_sales import CleanedSales
from pyhousing.core.plan import Draft, Expression, Fit, Planned
from pyhousing.core.sqltext import unquote
from pyhousing.errors import ConfigError
from pyhousing.indices.plan import IndexPlan
from pyhousing.numerics.periods import Period
from pyhousing.ratios.config import RatioStudySettings
from pyhousing.sales.context import PlanContext

# The breakdowns that every study has.
WHOLE, DECILES = "all", "value_decile"


class Breakdown(Planned):
    name: str
    # None for a column that the sales lack, which is then one of `values`.
    sql: str | None


class MovingIndex(Planned):
    """What SQL needs to find a sale's row of the index."""

    name: str
    period: Period
    by: list[Expression]
    is_deflated: bool


class RatioPlan(Fit):
    settings: RatioStudySettings
    # None where the values come from their own table.
    value: str | None
    by: list[Breakdown]
    # SQL for what makes homes alike: numbers, and labels.
    numbers: list[str]
    classes: list[str]
    # The input's columns that `property_id` is made of.
    id_columns: list[str]
    # None also if the index that it names has failed.
    index: MovingIndex | None = None
    # In a sensitivity fit, a query for the flagged sales. It reads the study's own rows, less these.
    flagged: str | None = None

    def reads(self) -> list[str]:
        own = [self.value, *(each.sql for each in self.by), *self.numbers, *self.classes]
        return [f"{sql}::varchar" for sql in own if sql]

    def checksum(self, sales: CleanedSales) -> object:
        # A study is quick, and reads a roll and an index that planning cannot see. So it is never reused.
        return super().checksum(sales), uuid.uuid4()

    def sensitivity_fit(self, sales: CleanedSales) -> Self | None:
        if not self.days(sales).n_flagged.any():
            return None
        return self.variant("sensitivity", sensitivity_of=self.name, flagged=sales.flagged, numbers=[])


def plan_ratio_study(name: str, study: RatioStudySettings, context: PlanContext) -> RatioPlan:
    scope, sales, setting = context.scope, context.sales, f"ratio_studies.{name}"
    if study.values and not sales.id_parts:
        raise ConfigError(
            f"{setting}.values is joined by the homes' ids. Name them in `sales.columns.property_id`."
        )
    value = None if study.values else scope.number(study.value, f"{setting}.value")
    default = ["floor_area"] * ("floor_area" in sales.numbers)
    features = [scope.value(each, f"{setting}.features") for each in study.features or default]
    place = [context.coordinates.east, context.coordinates.north] if context.coordinates else []
    return RatioPlan(
        name=name,
        method=study.method_name,
        outcome_text=f"({study.value}) / price" if " " in study.value else f"{study.value} / price",
        is_log=False,
        where=scope.condition(study.where, f"{setting}.where") if study.where else "true",
        settings=study,
        value=value,
        by=[_breakdown(each, study, context, f"{setting}.by") for each in dict.fromkeys(study.by)],
        numbers=[f"{each.sql}::double" for each in features if each.is_numeric] + place * bool(features),
        classes=[each.sql for each in features if not each.is_numeric],
        id_columns=[unquote(part.sql) for part in sales.id_parts],
    )


def _breakdown(written: str, study: RatioStudySettings, context: PlanContext, setting: str) -> Breakdown:
    if written in (WHOLE, DECILES):
        raise ConfigError(
            f"{setting}: every study has a breakdown named '{written}'. Remove it, or put it in brackets."
        )
    try:
        return Breakdown(name=written, sql=context.scope.key(written, setting).sql)
    except ConfigError:
        if not study.values:
            raise
        return Breakdown(name=written, sql=None)


def link_indices(draft: Draft) -> None:
    """Tell each study how its index is cut, and have that index give draws of its errors."""
    studies = draft.fits["ratio_studies"]
    for number, study in enumerate(studies):
        assert isinstance(study, RatioPlan)
        for fits in draft.fits.values():
            for place, fit in enumerate(fits):
                if isinstance(fit, IndexPlan) and fit.name == study.settings.index:
                    fits[place] = fit.presented(with_errors=True)
                    is_deflated = bool(re.search(r"(?i)\breal_(unit_)?price\b", fit.outcome_text))
                    index = MovingIndex(name=fit.name, period=fit.period, by=fit.by, is_deflated=is_deflated)
                    studies[number] = study.replace(index=index)
