"""What the checks need to know of each fit's plan."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyhousing.core.names import MISSING
from pyhousing.numerics.periods import Period


@dataclass(frozen=True)
class Subject:
    """A fit to check. Everything but its names is SQL on the sales."""

    names: list[str]
    where: str
    outcome: str
    # What it holds constant.
    numbers: Sequence[str]
    classes: Sequence[str]
    # For an index: its period, and the values that name a sale's segment.
    period: Period | None = None
    by: Sequence[str] = ()
    is_from_resales: bool = False

    @property
    def segment(self) -> str:
        values = ", ".join(f"coalesce({sql}::varchar, '{MISSING}')" for sql in self.by)
        return f"concat_ws(' / ', {values})" if values else "'all'"
