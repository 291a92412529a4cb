"""The plan for the sales' coordinates."""

from collections.abc import Collection

from pyhousing.core.plan import Planned
from pyhousing.errors import ConfigError
from pyhousing.sales.plan import SalesPlan
from pyhousing.sales.survey import Survey

NO_COORDINATES = "it needs coordinates. Name longitude and latitude, or x and y, under `sales.columns`."


class Coordinates(Planned):
    in_degrees: bool
    east: str
    north: str


def coordinates_among(columns: Collection[str]) -> Coordinates | None:
    """Return SQL for the coordinates, projected ones if there are both. One out of range counts as missing."""
    if "x" in columns:
        return Coordinates(
            in_degrees=False, east="if(abs(x) < 1e8, x, null)", north="if(abs(y) < 1e8, y, null)"
        )
    if "longitude" not in columns:
        return None
    east, north = "if(abs(longitude) <= 180, longitude, null)", "if(abs(latitude) <= 90, latitude, null)"
    return Coordinates(in_degrees=True, east=east, north=north)


def plan_coordinates(sales: SalesPlan, survey: Survey, needed: bool) -> Coordinates | None:
    """Return SQL for the sales' coordinates. If they are `needed`, refuse degrees that cannot be any."""
    coordinates = coordinates_among(sales.numbers)
    longitude, latitude = survey.degrees if needed and coordinates and coordinates.in_degrees else (0, 0)
    if max(longitude, latitude) > 180:
        raise ConfigError(
            "sales.columns: longitude and latitude are not degrees. Name projected ones x and y."
        )
    if latitude > 90:
        raise ConfigError(
            "sales.columns: most latitudes are beyond 90, so longitude and latitude seem to be swapped."
        )
    return coordinates
