"""Reading zone maps from GeoJSON, shapefiles and GeoPackages, into the sales' coordinates."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pyhousing.core.names import name_key
from pyhousing.errors import InputError, suggest
from pyhousing.schools.config import ZoneMap

DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class Zone:
    name: str
    shape: Any
    # Both days count.
    valid_from: date
    valid_to: date
    was_repaired: bool


def read_zones(spec: ZoneMap, path: Path, sales_crs: str | None, setting: str) -> list[Zone]:
    """Read a map's zones in the sales' coordinates. `sales_crs` is None where those are projected but not named."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Correct `{setting}.path`.")
    is_json = path.suffix.lower() in (".geojson", ".json")
    shapes, records, crs = _read_geojson(path) if is_json else _read_with_gdal(path, spec.layer, setting)
    if not len(shapes) or shapely.is_missing(shapes).all():
        raise InputError(f"{path.name} holds no zones. Check `{setting}.path`.")
    shapes = _in_sales_coordinates(shapes, spec.crs or crs, sales_crs, f"{path.name} (`{setting}.crs`)")
    zones = []
    for number, (shape, record) in enumerate(zip(shapes, records, strict=True), 1):
        place = f"{path.name}, feature {number}"
        name = _field(record, spec.name, place)
        area = shapely.make_valid(shape, method="structure", keep_collapsed=False) if shape else None
        if name in (None, "") or area is None or not area.area:
            raise InputError(
                f"{place} has no {'area' if name else spec.name}. Each feature must be a named polygon."
            )
        first, last = (_day(value, record, place) for value in (spec.valid_from, spec.valid_to))
        name = int(name) if isinstance(name, float) and name.is_integer() else name
        zones.append(Zone(str(name).strip(), area, first or date.min, last or date.max, not shape.is_valid))
    return zones


def _field(record: dict[str, Any], name: str, place: str) -> Any:
    for key, value in record.items():
        if name_key(key) == name_key(name):
            return value
    raise InputError(f"{place} has no field '{name}'. {suggest(name, record)}")


def _day(setting: date | str | None, record: dict[str, Any], place: str) -> date | None:
    if not isinstance(setting, str):
        return setting
    value = _field(record, setting, place)
    try:
        return None if value in (None, "") else date.fromisoformat(str(value)[:10].replace("/", "-"))
    except ValueError:
        raise InputError(
            f"{place}: '{value}' in field '{setting}' is not a date such as 2015-09-01."
        ) from None


def _read_geojson(path: Path) -> tuple[Any, list[dict[str, Any]], str | None]:
    try:
        collection = json.loads(path.read_bytes())
        features = collection["features"]
        shapes = shapely.from_geojson(
            [f["geometry"] and json.dumps(f["geometry"]) for f in features], on_invalid="ignore"
        )
        named = (collection.get("crs") or {}).get("properties", {}).get("name")
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path.name} is not a GeoJSON feature collection in UTF-8: {error!r}.") from None
    # GeoJSON is meant to be in degrees, but is often written in a projection without saying so.
    is_in_degrees = named.endswith(("CRS84", ":4326")) if named else _fits_degrees(shapes)
    crs = DEGREES if is_in_degrees else named
    return shapes, [feature.get("properties") or {} for feature in features], crs


def _read_with_gdal(
    path: Path, layer: str | None, setting: str
) -> tuple[Any, list[dict[str, Any]], str | None]:
    with _geo_extra(f"Reading {path.name}"):
        import pyogrio
    try:
        layers = [name for name, _ in pyogrio.list_layers(path)]
        if (layer is None and len(layers) > 1) or (layer and layer not in layers):
            raise InputError(
                f"Name the layer of {path.name} in `{setting}.layer`. {suggest(layer or '', layers)}"
            )
        meta, _, geometry, fields = pyogrio.raw.read(
            path, layer=layer, force_2d=True, datetime_as_string=True
        )
    except RuntimeError as error:
        raise InputError(f"Cannot read {path.name}: {error}") from None
    rows = zip(*(field.tolist() for field in fields), strict=True)
    records = [dict(zip(meta["fields"], row, strict=True)) for row in rows]
    shapes = shapely.from_wkb(geometry, on_invalid="ignore")
    return shapes, records or [dict[str, Any]()] * len(geometry), meta["crs"]


def _fits_degrees(shapes: Any) -> bool:
    return bool(len(shapes) and (np.abs(shapely.total_bounds(shapes)) <= [180, 90, 180, 90]).all())


def _in_sales_coordinates(shapes: Any, crs: str | None, sales_crs: str | None, file: str) -> Any:
    if crs is None and sales_crs == DEGREES and not _fits_degrees(shapes):
        raise InputError(f"{file} is projected but does not say how. Give its CRS, such as EPSG:2285.")
    _check_metres(sales_crs or crs)
    # Where either side is unnamed, both are taken to be alike. If they are not, no sale falls in a zone.
    if crs is None or sales_crs is None or crs == sales_crs:
        return shapes
    with _geo_extra(f"Reprojecting {file}"):
        import pyproj
    try:
        transformer = pyproj.Transformer.from_crs(crs, sales_crs, always_xy=True)
        return shapely.transform(
            shapes, lambda xy: np.column_stack(transformer.transform(xy[:, 0], xy[:, 1], errcheck=True))
        )
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"Cannot reproject {file}: {error}") from None


def _check_metres(crs: str | None) -> None:
    """Refuse a projection in feet or the like, since distances are taken to be metres."""
    # Without pyproj, or for a CRS that it does not know, the user's word stands.
    with suppress(ImportError, RuntimeError):
        import pyproj

        if crs and (found := pyproj.CRS(crs)).is_projected and found.axis_info[0].unit_name != "metre":
            raise InputError(
                f"The sales' x and y must be metres, but {found.name} is in {found.axis_info[0].unit_name}. "
                "Give longitude and latitude, or x and y in a metric CRS that `sales.crs` names."
            )


@contextmanager
def _geo_extra(task: str) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise InputError(f"{task} needs the geo extra. In the checkout, run: pip install '.[geo]'") from None
