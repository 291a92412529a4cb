"""The `valuations` section: one valuation per key."""

from typing import Any, ClassVar

from pydantic import Field

from pyhousing.core.config import Names, Settings, WholeDate
from pyhousing.reading.config import TableOrPath


class Valuation(Settings):
    features: Names = Field(min_length=1, max_length=100)
    """Columns or SQL expressions that describe a home. Numbers get a curve, and text an effect for each value."""
    by: Names = Field(default_factory=list, max_length=4)
    """Columns, such as area and type, whose values each get a price level and a trend."""
    homes: TableOrPath | None = None
    """The homes to value, with columns named as in the sales. Default: every home that has sold."""
    as_of: WholeDate | None = None
    """The day to value them on. No later sale is used. Default: the last sale's date."""
    monotone: Names = Field(default_factory=list)
    """Numbers among `features`, such as sizes, of which more never lowers a value."""
    own_history: bool = True
    """Whether a home's last price moves its value. Assessors set it to false, so that sold and unsold homes are
    valued alike."""
    correct_prb: bool = False
    """Corrects values that favour cheap or expensive homes, by what later sales showed. It costs some accuracy."""
    evaluate: bool = False
    """Values each of the last eight quarters' sales from earlier ones, to fill `valuation_evaluation`."""

    method_name: ClassVar[str] = "valuation"
    needs_coordinates: ClassVar[bool] = True

    def key_expressions(self) -> list[str | None]:
        return [*self.by]

    def tables(self) -> dict[str, Any]:
        return {"homes": self.homes}
