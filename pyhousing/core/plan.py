"""What the subjects' plans are made of. A plan is a section of the config, bound to the input's columns."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict


class Planned(BaseModel):
    # Building each class's validator at import would be most of the import's time.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def replace(self, **changes: Any) -> Self:
        assert changes.keys() <= type(self).model_fields.keys(), changes.keys()
        return self.model_copy(update=changes)


class Expression(Planned):
    name: str
    sql: str


class Fit(Planned):
    name: str
    method: str
    # A digest of all that its results depend on, and the table in which an earlier run left them.
    key: str = ""
    reused_from: str | None = None
    warnings: list[str] = []

    def names(self) -> list[str]:
        """Return the names of its rows in `fits`."""
        return [self.name]

    def reads(self) -> list[str]:
        """Return SQL for everything that it reads of a sale."""
        return []


class SalesFit(Fit):
    outcome_text: str
    is_log: bool
    where: str = "true"
    by: list[Expression] = []
    # In a twin, a query for the flagged sales that it leaves out.
    flagged: str | None = None

    def reads(self) -> list[str]:
        return ["sale_id", "property_id", "sale_date", "price", *(f"{each.sql}::varchar" for each in self.by)]
