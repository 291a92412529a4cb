"""The `sales` section: where the sales are and how to read them."""

from typing import Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, field_validator, model_validator

from pyhousing.core.config import Day, Names, Section
from pyhousing.reading.config import FileOptions, TableOptions

# What `init` writes for a column that it could not choose.
UNANSWERED = "TO DO"


class Columns(Section):
    sale_date: Names = Field(default=["sale_date"], min_length=1, max_length=3)
    """The date of the sale: a column, a SQL expression, or its parts in order, as in `[year, month, day]`."""
    price: str = "price"
    """The price paid: a column, or a SQL expression such as `(low + high) / 2`."""
    sale_id: str | None = None
    """The sale's id. Default: a column named `sale_id`, else the row's position in the input."""
    property_id: Names | None = None
    """One column or several, read or derived. Default: a column named `property_id`."""
    floor_area: str | None = None
    """Adds `unit_price`, the price per unit of this area."""
    longitude: str | None = None
    """Longitude in degrees."""
    latitude: str | None = None
    """Latitude in degrees."""
    x: str | None = None
    """Projected easting in metres, in place of longitude."""
    y: str | None = None
    """Projected northing in metres, in place of latitude."""

    @field_validator("sale_date", "price")
    @classmethod
    def _is_answered(cls, written: str | list[str]) -> str | list[str]:
        if written in (UNANSWERED, [UNANSWERED]):
            raise ValueError(f"name this column. See the {UNANSWERED} at the top of the file.")
        return written

    @model_validator(mode="after")
    def _coordinates_come_in_pairs(self) -> Self:
        if (self.longitude is None) != (self.latitude is None) or (self.x is None) != (self.y is None):
            raise ValueError("give both longitude and latitude, or both x and y.")
        return self

    @property
    def date_column(self) -> str:
        """The input column that holds the date. Parts are joined into one."""
        return "-".join(self.sale_date)

    def numbers(self) -> dict[str, str]:
        """Return the mapped numeric columns, as canonical name: input name."""
        names = ("price", "floor_area", "longitude", "latitude", "x", "y")
        return {name: source for name in names if (source := getattr(self, name))}


class Cpi(FileOptions):
    date_column: str = "date"
    """The file's column of years, quarters or months."""
    value_column: str = "cpi"
    """The file's column of price levels."""
    values: dict[Day, PositiveFloat] = Field(default_factory=dict)
    """Price levels by period, in place of a file: `{2015: 100, 2016: 101.4}`."""
    base_period: Day | None = None
    """Real prices are in the money of the period that holds this date. Default: the first."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.path) == bool(self.values):
            raise ValueError("give either path or values.")
        return self


class Sales(TableOptions):
    columns: Columns = Columns()
    """Which of your columns are which."""
    types: dict[str, Literal["text", "number", "date"]] = Field(default_factory=dict)
    """Types of other columns, where the detected one is not what you want."""
    derive: dict[str, str] = Field(default_factory=dict)
    """New columns as SQL expressions. Each sees the ones before it."""
    where: str | None = None
    """Keep only the sales for which this SQL condition is true."""
    crs: str | None = None
    """The coordinate system of `x` and `y`, such as `EPSG:32610`. Default: that of the zone maps."""
    cpi: Cpi | None = None
    """A consumer price index. Adds `real_price` and, with `floor_area`, `real_unit_price`."""
    registration_days: NonNegativeInt = 0
    """How long sales can take to be registered. Periods that ended within it of the last sale are provisional."""
    max_unreadable: float = Field(default=0.05, ge=0, le=1)
    """Stop when more than this share of a file's rows is unreadable. By default two rows always pass."""
