"""Places that a register holds only inside other columns: postcodes' beginnings, streets and map squares."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyhousing.core.names import columns_behind, name_key, unused_name
from pyhousing.core.sqltext import Connection
from pyhousing.sales.profiling.sample import Column, read_columns, robust_spread
from pyhousing.sales.profiling.vocabulary import normalised, suggests

# A column with fewer values is coarse enough to be a place as it is.
_FEWEST_LEVELS = 60
# Robust standard deviations of one market's coordinates, in degrees: if named x and y, and if not named at all.
_WIDEST_NAMED, _WIDEST_UNNAMED = 2, 3
# Unnamed coordinates vary by at most this share of their size: in degrees, and on a grid.
_DEGREES_VARY, _GRID_VARIES = 0.15, 0.05
# How many squares of each size span the middle 80% of the sales.
_SQUARES_ACROSS = {"large_square": 4, "square": 12, "small_square": 36}
# A column has a pattern if this share of its values fit. About this many are tried.
_MOSTLY, _TRIED_LABELS = 0.7, 300
# A code's prefix is a place if it has this many sales a level, and this many times the levels of a shorter one.
_SALES_PER_PREFIX, _TIMES_FINER = 4, 3
# A text with a value of its own for this share of the rows may be an address, whatever its name.
_DISTINCT_AS_ADDRESSES = 0.1


def derived_places(
    connection: Connection, table: str, columns: Sequence[Column], taken: Sequence[str] = ()
) -> dict[str, Column]:
    """Return the places that can be made from these columns of the table, under names that are not `taken`."""
    named: dict[str, str] = {}
    for name, sql in [*_map_squares(columns), *_buildings(columns), *(p for c in columns for p in _parts(c))]:
        named[unused_name(name, [*named, *taken, *(column.name for column in columns)])] = sql
    names = [column.name for column in columns]
    return {
        name: replace(each, sources=tuple(columns_behind(each.sql, names)))
        for name, each in read_columns(connection, table, named, {}).items()
    }


def coordinates(columns: Sequence[Column]) -> dict[str, Column]:
    """Return the columns named for a pair of coordinates, by the canonical names that their values call for."""
    filled = [column for column in columns if column.is_number and column.filled > 0.5]
    for pair in [("longitude", "latitude"), ("x", "y")]:
        found = {role: column for role in pair for column in filled if suggests(column.name, role)}
        if len(found) == 2:
            return _by_their_values(*found.values())
    return {}


def _by_their_values(east: Column, north: Column) -> dict[str, Column]:
    assert east.numbers is not None and north.numbers is not None
    sizes = [np.nanmedian(np.abs(each)) for each in (east.numbers, north.numbers)]
    extent = max(robust_spread(east.numbers), robust_spread(north.numbers))
    # A small grid also has small numbers, but they spread further than a market's degrees do.
    if max(sizes) > 180 or min(sizes) > 90 or (suggests(east.name, "x") and extent > _WIDEST_NAMED):
        return {"x": east, "y": north}
    return {"longitude": north, "latitude": east} if sizes[1] > 90 else {"longitude": east, "latitude": north}


def _could_be_coordinate(column: Column) -> bool:
    """Whether it mostly has over two decimals, and varies little for its size."""
    is_varied = column.is_number and column.filled > 0.5 and column.n_levels > _FEWEST_LEVELS
    if not is_varied or column.numbers is None:
        return False
    values = np.abs(column.numbers[np.isfinite(column.numbers)])
    is_fine = np.mean(np.abs(values * 100 - np.round(values * 100)) > 1e-6) > 0.5
    size = np.median(values)
    widest = min(_WIDEST_UNNAMED, _DEGREES_VARY * size) if values.max() <= 180 else _GRID_VARIES * size
    return bool(is_fine and robust_spread(values) < widest)


def _map_squares(columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    axes = list(coordinates(columns).values()) or list(filter(_could_be_coordinate, columns))[:2]
    extents = [np.ptp(np.nanquantile(axis.numbers, [0.1, 0.9])) for axis in axes if axis.numbers is not None]
    extent = max(extents) if len(extents) == 2 else 0
    for name, across in _SQUARES_ACROSS.items() if extent > 0 else ():
        side = float(f"{extent / across:.1g}")
        yield name, " || ' ' || ".join(f"floor({axis.sql} / {side:g})" for axis in axes)


def _buildings(columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    blocks = [column for column in columns if normalised(column.name) == "block"]
    streets = [column for column in columns if suggests(column.name, "street")]
    if blocks and streets:
        yield "building", f"concat_ws(' ', {blocks[0].sql}, {streets[0].sql})"


def _parts(column: Column) -> Iterator[tuple[str, str]]:
    """Yield a name and SQL for each part of a postcode, a parcel number or an address that may be a place."""
    is_named = suggests(column.name, "postcode", "property_id", "address")
    if column.n_levels < _FEWEST_LEVELS or not (is_named or (column.is_text and column.numbers is None)):
        return
    # The number of a sale or a deed begins with its year as often as with its place.
    is_other = suggests(column.name, "person", "date", "price", "amount", "sale_id", "deed")
    if is_other and not suggests(column.name, "property_id"):
        return
    name = name_key(column.name)
    text = column.sql if column.is_text and column.numbers is None else f"({column.sql}::varchar)"
    labels = column.labels[:: max(len(column.labels) // _TRIED_LABELS, 1)]

    def mostly(pattern: str) -> bool:
        return sum(bool(re.search(pattern, label)) for label in labels) > _MOSTLY * len(labels)

    if mostly(r"^\w{2,4} \d\w\w$"):
        yield from [(f"{name}_district", f"{text}[:-5]"), (f"{name}_sector", f"{text}[:-3]")]
    elif mostly(r"^[^a-z\s]*\d[^a-z]*$") and mostly(r"^[\w .-]{4,20}$") and not mostly(r"[^\W\d]{4}"):
        # Codes are often built from the largest place down. Beginnings that tell little more are passed over.
        n_levels = 1
        for length in range(1, int(np.median([len(label) for label in labels]))):
            count = len({label[:length] for label in column.labels})
            if count > len(column.codes) / _SALES_PER_PREFIX:
                break
            if count >= _TIMES_FINER * n_levels:
                n_levels = count
                yield f"{name}_first_{length}", f"left({text}, {length})"
    elif is_named or column.n_levels > _DISTINCT_AS_ADDRESSES * len(column.codes):
        if mostly(","):
            yield f"{name}_end", f"lower(trim(split_part({text}, ',', -1)))"
            yield f"{name}_last_two", f"lower(trim(regexp_extract({text}, '[^,0-9]*,[^,]*$')))"
        if mostly(r"^\S*\d\S* "):
            yield f"{name}_street", f"regexp_replace({text}, '^\\S*\\d\\S* +|,.*', '', 'g')"
        elif mostly(r"^\D{3,}\d"):
            yield f"{name}_street", f"regexp_extract({text}, '^\\D*')"
