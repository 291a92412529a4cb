"""The `ratio_studies` section: one study per key."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import Field, PositiveFloat, model_validator

from pyhousing.core.config import Names, Settings, WholeDate
from pyhousing.errors import suggest
from pyhousing.reading.config import TableOrPath


class RatioStudySettings(Settings):
    value: str
    """The values to judge: a column or SQL expression of the sales or, if `values` is given, of that table."""
    values: TableOrPath | None = None
    """A file or table of values, joined by `property_id`. It may list homes that have not sold."""
    previous_value: str | None = None
    """The column of `values` with each home's value on the roll before, for a further test of sales chasing."""
    by: Names = Field(default_factory=list, max_length=10)
    """Columns of the sales or of `values`, such as township. Each is a breakdown of its own."""
    features: Names | None = Field(default=None, max_length=20)
    """Columns of the sales that make homes alike, besides `by` and the coordinates. Default: `floor_area`."""
    where: str | None = None
    """A SQL condition for the sales to study, such as `sale_year = 2024`."""
    trim: PositiveFloat | None = None
    """Drops ratios this many interquartile ranges beyond their group's quartiles, usually 1.5 or 3. Default: none."""
    as_of: WholeDate | None = None
    """The day that the values are for. Prices are moved to it by `index`."""
    index: str | None = None
    """The name of the index, under `indices`, that moves prices to `as_of`. Each sale follows its own segment."""

    method_name: ClassVar[str] = "ratio_study"

    def key_expressions(self) -> list[str | None]:
        return [*self.by]

    def tables(self) -> dict[str, Any]:
        return {"values": self.values}

    def check_against(self, name: str, sections: Mapping[str, Any]) -> None:
        indices = sections["indices"]
        if self.index and self.index not in indices:
            fix = suggest(self.index, indices) if indices else "Add one, such as `{method: hedonic, ...}`."
            raise ValueError(
                f"ratio_studies.{name}.index: there is no index '{self.index}' under `indices`. {fix}"
            )

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if bool(self.as_of) != bool(self.index):
            raise ValueError(
                "give both as_of, the day that the values are for, and the index that moves prices to it."
            )
        if self.previous_value and not self.values:
            raise ValueError(
                "previous_value needs `values`, a table that also lists the homes that have not sold."
            )
        return self
