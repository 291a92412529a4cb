"""What the history's models need to know of a run, and of each index in it."""

from dataclasses import dataclass
from pathlib import Path

from pydantic import Field, model_validator

from pyhousing.core.config import Day, Names, Section
from pyhousing.core.plan import Expression, Planned
from pyhousing.indices.history.files import Release, Splice
from pyhousing.indices.history.folder import History
from pyhousing.numerics.periods import Period


class ReleaseOptions(Section):
    """What the user says of this run's release. Each is a flag, and a dbt var with `pyhousing_` before it."""

    accept_release: bool = False
    reopen: Day | None = None
    reopen_index: Names = Field(default_factory=list)
    reason: str | None = None

    @model_validator(mode="after")
    def _reopening_is_explained(self) -> "ReleaseOptions":
        if self.reopen and not (self.reason or "").strip():
            raise ValueError("reopen needs a reason, which is published with the release.")
        if self.reopen_index and not self.reopen:
            raise ValueError("reopen_index needs reopen, the date from which to revise.")
        return self


@dataclass(frozen=True)
class Storage:
    """Where the releases are. Under `dbt run --empty` there is no folder."""

    folder: Path | None
    # The tables in which plain dbt last published them, by mart.
    published: dict[str, str]
    # `pyhousing run` holds the lock, and adds this file itself once all else has worked.
    pending: Path | None

    def releases(self) -> list[Release]:
        return History(self.folder).releases() if self.folder else []


class SeriesPlan(Planned):
    """An index or a valuation's index, as its history sees it."""

    name: str
    period: Period
    where: str
    by: list[Expression]
    # The `by` columns of each level of aggregates.
    levels: list[list[str]]
    # The columns of the sales that it reads, quoted.
    columns: list[str]
    splice: Splice
