"""The whole plan. Python reads its attributes, and SQL models read it as JSON."""

from typing import Self

from pydantic import ConfigDict, model_validator

from pyhousing.core.analysis import load
from pyhousing.core.plan import Fit, Planned
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, one_row
from pyhousing.running.registry import PLAN_LISTS, SECTION_OF
from pyhousing.sales.cleaning.plan import CleaningPlan
from pyhousing.sales.coordinates import Coordinates
from pyhousing.sales.notes import Note
from pyhousing.sales.plan import SalesPlan


class FailedFit(Planned):
    name: str
    method: str
    section: str
    message: str


class Plan(Planned):
    """Besides these fields, it has an attribute for each list that an analysis declares, such as `plan.spatial`."""

    model_config = ConfigDict(extra="allow")

    version: str
    config: str
    # A query for the rows of the input.
    input_rows: str
    sales: SalesPlan
    cleaning: CleaningPlan
    coordinates: Coordinates | None
    notes: list[Note] = []
    failed_fits: list[FailedFit] = []

    @model_validator(mode="after")
    def _type_the_lists(self) -> Self:
        # An empty list imports nothing of its analysis.
        for name, kind in PLAN_LISTS.items():
            if kind:
                getattr(self, name)[:] = [load(kind).model_validate(each) for each in getattr(self, name)]
        return self

    def fits(self) -> dict[str, list[Fit]]:
        """Return the lists of fits by name."""
        return {name: getattr(self, name) for name in SECTION_OF}

    def published_fits(self) -> list[Fit]:
        return [fit for fits in self.fits().values() for fit in fits if not fit.sensitivity_of]

    def as_row(self, connection: Connection) -> Relation:
        return one_row(connection, plan=self.model_dump_json())


def read_plan(table: Relation) -> Plan:
    return Plan.model_validate_json(table.fetchall()[0][0])
