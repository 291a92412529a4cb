"""What the analyses' plans are made of. A plan is a section of the config, bound to the input's columns."""

from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from pyhousing.core.cleaned_sales import CleanedSales, Days
from pyhousing.core.subject import Subject

# Flagged sales that move no mean log price by this much need no sensitivity fit. It is well under the 1% that is
# reported, because only some sales are in pairs.
_HARMLESS_SHIFT = 0.001
# A coefficient may rest on a part of the sales that holds all the flagged ones. This is the smallest part allowed for.
_SMALLEST_PART = 0.1


class Planned(BaseModel):
    # Building each class's validator at import would be most of the import's time.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def replace(self, **changes: Any) -> Self:
        assert changes.keys() <= {name for name, _ in self}, changes.keys()
        return self.model_copy(update=changes)


class Expression(Planned):
    name: str
    sql: str


class Fit(Planned):
    """One entry of a section. An analysis overrides the methods that apply to it."""

    # It identifies the rows that SQL prepares for the fit. Results are published under `names()`.
    name: str
    method: str
    where: str = "true"
    outcome_text: str | None = None
    is_log: bool | None = None
    # A digest of all that its results depend on, and the table in which an earlier run left them.
    key: str = ""
    reused_from: str | None = None
    warnings: list[str] = []
    # A sensitivity fit repeats the fit of this name without the flagged sales. Only `audit_effects` sees its results.
    sensitivity_of: str | None = None

    def names(self) -> list[str]:
        """Return the names of its rows in `fits`."""
        return [self.sensitivity_of or self.name]

    def reads(self) -> list[str]:
        """Return SQL for everything that it reads of a sale. Anything left out could make a reused fit stale."""
        return []

    def reads_fits(self) -> list[str]:
        """Return the names of the fits whose prepared rows it reads."""
        return []

    def checksum(self, sales: CleanedSales) -> object:
        """Sum up the values that it reads. Its settings are not enough, as an expression can read other tables."""
        return self.days(sales).checksum if self.reads() else None

    def days(self, sales: CleanedSales) -> Days:
        return sales.by_day(self.where, self.reads())

    def check_size(self, sales: CleanedSales) -> None:
        """Raise a FitError if it is surely over a limit, before any of its rows are prepared.

        The estimators check again on exactly the rows that they use, so a count here must never be above theirs.
        """

    def completed(self, sales: CleanedSales) -> Self:
        """Return the plan with whatever depends on the cleaned sales."""
        return self

    def sensitivity_fit(self, sales: CleanedSales) -> Self | None:
        """Return the same fit without the flagged sales, if they could move its results."""
        return None

    def to_prepare(self) -> dict[str, list[Self]]:
        """Return what it adds to the plan's further lists, for SQL to prepare. A reused fit is not asked."""
        return {}

    def subject(self) -> Subject | None:
        """Return what the checks need to know of it, if it explains prices."""
        return None

    def variant(self, label: object, **changes: Any) -> Self:
        """Return a copy whose prepared rows are apart from every other fit's."""
        return self.replace(name=f"{self.name}\x1f{label}", **changes)


class SalesFit(Fit):
    """A fit that explains prices, and that flagged sales may distort."""

    outcome_text: str
    is_log: bool
    by: list[Expression] = []
    # In a sensitivity fit, a query for the flagged sales that it leaves out.
    flagged: str | None = None

    def reads(self) -> list[str]:
        return ["sale_id", "property_id", "sale_date", "price", *(f"{each.sql}::varchar" for each in self.by)]

    def sensitivity_fit(self, sales: CleanedSales) -> Self | None:
        days = self.days(sales)
        # Outside logs, or in a small segment, one flagged sale can move a result by any amount.
        if not days.n_flagged.any() or (self.is_log and not self.by and self.shift(days) < _HARMLESS_SHIFT):
            return None
        where = f"({self.where}) and _position not in (select _position from {sales.flagged})"
        return self.essentials(days).variant(
            "sensitivity", sensitivity_of=self.name, flagged=sales.flagged, where=where
        )

    def shift(self, days: Days) -> float:
        """Return the most that the flagged sales can move a mean log price that the results rest on."""
        return float(days.pull.sum() / days.n_sales.sum() / _SMALLEST_PART)

    def essentials(self, days: Days) -> Self:
        """Return the plan without the options that a sensitivity fit has no use for."""
        return self


@dataclass
class Draft:
    """The fits that will be made, for an analysis's `plan_steps` to read and add to."""

    # By the plan's list.
    fits: dict[str, list[Fit]]
    failed: set[str]
    sale_columns: list[str]
    # The run's `Variables`.
    variables: Any
    lists: dict[str, list[Any]] = field(default_factory=dict)

    def all_fits(self) -> list[Fit]:
        return [fit for fits in self.fits.values() for fit in fits]
