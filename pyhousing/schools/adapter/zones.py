"""The model that places each kept sale in its attendance zones."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql, columns, read_arrays
from pyhousing.errors import InputError
from pyhousing.numerics.arrays import Floats
from pyhousing.numerics.geography import to_metres
from pyhousing.reading.files import resolve
from pyhousing.sales.coordinates import Coordinates
from pyhousing.schools.config import Schools
from pyhousing.schools.maps import DEGREES, Zone, read_zones
from pyhousing.schools.placing import OUTSIDE, OVERLAP, place

_SCHEMA = columns(
    int="_position",
    text="level zone boundary problem",
    float="boundary_distance",
    date="map_start",
    bool="is_rezoned",
)


def int_map_zones(
    connection: Connection,
    schools: Schools,
    base_dir: Path,
    sales_crs: str | None,
    coordinates: Coordinates | None,
    sales: Relation,
) -> Relation:
    """Return one row per sale and mapped level. Rows with no sale list each map's zones."""
    tables = [_SCHEMA.empty_table()]
    for level, spec in schools.levels().items():
        if spec.zones and coordinates:
            crs = DEGREES if coordinates.in_degrees else sales_crs
            setting = f"schools.{level}.zones"
            zones = [
                zone
                for each in spec.zones
                for zone in read_zones(each, resolve(base_dir, each.path), crs, setting)
            ]
            tables += _place(connection, as_sql(sales), coordinates, level, zones)
    return connection.from_arrow(pa.concat_tables(tables, promote_options="default"))


def _place(
    connection: Connection, sales: str, coordinates: Coordinates, level: str, zones: list[Zone]
) -> list[pa.Table]:
    east, north = coordinates.east, coordinates.north
    located = f"from {sales} where {east} + {north} is not null"
    found = read_arrays(connection, f"select _position, sale_date, {east} as x, {north} as y {located}")
    xy, shapes = np.column_stack([found["x"], found["y"]]), [zone.shape for zone in zones]
    bounds = shapely.total_bounds(shapes).reshape(2, 2)
    if coordinates.in_degrees:
        project = partial(to_metres, centre=bounds.mean(axis=0))
        in_metres = shapely.make_valid(shapely.transform(shapes, project), method="structure")
        zones = [replace(zone, shape=shape) for zone, shape in zip(zones, in_metres, strict=True)]
    placed = place(zones, project(xy) if coordinates.in_degrees else xy, found["sale_date"])
    if len(xy) and (placed.zone == OUTSIDE).all():
        raise InputError(f"schools.{level}.zones: no sale lies in any zone. {_why_all_outside(xy, bounds)}")

    names = np.array([*placed.names, None, None], object)
    sides = np.sort([placed.zone, placed.across], axis=0)
    boundaries = [f"{names[low]} | {names[high]}" if low >= 0 else None for low, high in sides.T.tolist()]
    problems = {OUTSIDE: "outside", OVERLAP: "overlap"}
    of_sales = {
        "_position": found["_position"],
        "level": pa.repeat(level, len(xy)),
        "zone": pa.array(names[placed.zone], pa.string()),
        "boundary": pa.array(boundaries, pa.string()),
        "problem": pa.array([problems.get(zone) for zone in placed.zone.tolist()], pa.string()),
        "boundary_distance": pa.array(placed.distance, from_pandas=True),
        "map_start": placed.map_start,
        "is_rezoned": placed.is_rezoned,
    }
    listed = [
        {"level": level, "zone": zone.name, "problem": "repaired" if zone.was_repaired else None}
        for zone in zones
    ]
    return [pa.table(of_sales), pa.Table.from_pylist(listed, _SCHEMA)]


def _why_all_outside(xy: Floats, bounds: Floats) -> str:
    centre = np.median(xy, axis=0)
    if ((bounds[0] <= centre[::-1]) & (centre[::-1] <= bounds[1])).all():
        return "The sales' two coordinates seem to be swapped. Correct them under `sales.columns`."
    return (
        f"Sales lie around {centre.round(3).tolist()}, and zones around {bounds.mean(axis=0).round(3).tolist()}. "
        "Check `sales.crs`, and the zones' `crs` and dates."
    )
