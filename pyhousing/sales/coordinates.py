"""The plan for the sales' coordinates."""

from pyhousing.core.plan import Planned
from pyhousing.core.sqltext import Connection
from pyhousing.errors import ConfigError
from pyhousing.sales.plan import SalesPlan

NO_COORDINATES = "it needs coordinates. Name longitude and latitude, or x and y, under `sales.columns`."


class Coordinates(Planned):
    in_degrees: bool
    east: str
    north: str


def plan_coordinates(connection: Connection, sales: SalesPlan, rows: str, needed: bool) -> Coordinates | None:
    """A coordinate that is out of range counts as missing. Projected ones are used where there are both."""
    numbers = sales.numbers
    if "x" in numbers:
        return Coordinates(
            in_degrees=False, east="if(abs(x) < 1e8, x, null)", north="if(abs(y) < 1e8, y, null)"
        )
    if "longitude" not in numbers:
        return None
    medians = ", ".join(f"median(abs({numbers[name]}))" for name in ("longitude", "latitude"))
    longitude, latitude = (
        connection.execute(f"select {medians} from {rows}").fetchall()[0] if needed else (0, 0)
    )
    if max(longitude or 0, latitude or 0) > 180:
        raise ConfigError(
            "sales.columns: longitude and latitude are not degrees. Name projected ones x and y."
        )
    if (latitude or 0) > 90:
        raise ConfigError(
            "sales.columns: most latitudes are beyond 90, so longitude and latitude seem to be swapped."
        )
    east, north = "if(abs(longitude) <= 180, longitude, null)", "if(abs(latitude) <= 90, latitude, null)"
    return Coordinates(in_degrees=True, east=east, north=north)
