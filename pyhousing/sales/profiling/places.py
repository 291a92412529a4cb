"""Places that a register holds only inside other columns: postcodes' beginnings, streets and map squares."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyhousing.core.names import columns_behind, name_key, unused_name
from pyhousing.core.sqltext import Connection
from pyhousing.sales.profiling.sample import Column, read_columns, robust_spread
from pyhousing.sales.profiling.vocabulary import folded, suggests

_FEWEST_LEVELS = 60
_WIDEST_IN_DEGREES = 2


def derived_places(
    connection: Connection, table: str, columns: Sequence[Column], taken: Sequence[str] = ()
) -> dict[str, Column]:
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
    for pair in [("longitude", "latitude"), ("x", "y")]:
        found = {
            role: column
            for role in pair
            for column in columns
            if suggests(column.name, role) and column.is_number and column.filled > 0.5
        }
        if len(found) == 2:
            return _by_their_values(*found.values())
    return {}


def _by_their_values(east: Column, north: Column) -> dict[str, Column]:
    typical_east, typical_north = (
        np.nanmedian(np.abs(each.numbers)) if each.numbers is not None else 0 for each in (east, north)
    )
    extent = max(robust_spread(each.numbers) for each in (east, north) if each.numbers is not None)
    # A small grid also has small numbers, but they spread further than a market's degrees do.
    is_grid = suggests(east.name, "x") and extent > _WIDEST_IN_DEGREES
    if max(typical_east, typical_north) > 180 or min(typical_east, typical_north) > 90 or is_grid:
        return {"x": east, "y": north}
    return (
        {"longitude": north, "latitude": east}
        if typical_north > 90
        else {"longitude": east, "latitude": north}
    )


def _unnamed_coordinates(columns: Sequence[Column]) -> list[Column]:
    """Return two columns of fine fractions that vary little for their size. A square needs no order of them."""
    found = []
    for column in columns:
        if (
            column.is_number
            and column.numbers is not None
            and column.filled > 0.5
            and column.n_levels > _FEWEST_LEVELS
        ):
            values = np.abs(column.numbers[np.isfinite(column.numbers)])
            is_fine = np.mean(np.abs(values * 100 - np.round(values * 100)) > 1e-6) > 0.5
            if is_fine and robust_spread(values) < (
                min(3, 0.15 * np.median(values)) if values.max() <= 180 else 0.05 * np.median(values)
            ):
                found.append(column)
    return found[:2] if len(found) > 1 else []


def _map_squares(columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    axes = list(coordinates(columns).values()) or _unnamed_coordinates(columns)
    extent = max(
        (np.ptp(np.nanquantile(c.numbers, [0.1, 0.9])) for c in axes if c.numbers is not None), default=0
    )
    for name, across in {"large_square": 4, "square": 12, "small_square": 36}.items() if extent > 0 else ():
        side = float(f"{extent / across:.1g}")
        yield name, " || ' ' || ".join(f"floor({axis.sql} / {side:g})" for axis in axes)


def _buildings(columns: Sequence[Column]) -> Iterator[tuple[str, str]]:
    blocks = [column for column in columns if folded(column.name) == "block"]
    streets = [column for column in columns if suggests(column.name, "street")]
    if blocks and streets:
        yield "building", f"concat_ws(' ', {blocks[0].sql}, {streets[0].sql})"


def _parts(column: Column) -> Iterator[tuple[str, str]]:
    is_named = suggests(column.name, "postcode", "property_id", "address")
    if column.n_levels < _FEWEST_LEVELS or not (is_named or (column.is_text and column.numbers is None)):
        return
    # The number of a sale or a deed begins with its year as often as with its place.
    is_other = suggests(column.name, "person", "date", "price", "amount", "sale_id", "deed")
    if is_other and not suggests(column.name, "property_id"):
        return
    name, text = (
        name_key(column.name),
        column.sql if column.is_text and column.numbers is None else f"({column.sql}::varchar)",
    )
    labels = column.labels[:: max(len(column.labels) // 300, 1)]

    def mostly(pattern: str) -> bool:
        return sum(bool(re.search(pattern, label)) for label in labels) > 0.7 * len(labels)

    if mostly(r"^\w{2,4} \d\w\w$"):
        yield from (
            (f"{name}_{part}", f"{text}[:-{cut}]") for part, cut in {"district": 5, "sector": 3}.items()
        )
    elif mostly(r"^[^a-z\s]*\d[^a-z]*$") and mostly(r"^[\w .-]{4,20}$") and not mostly(r"[^\W\d]{4}"):
        # Codes are often built from the largest place down. Beginnings that tell little more are passed over.
        n_levels = 1
        for length in range(1, int(np.median([len(label) for label in labels]))):
            if (count := len({label[:length] for label in column.labels})) > len(column.codes) / 4:
                break
            if count >= 3 * n_levels:
                n_levels = count
                yield f"{name}_first_{length}", f"left({text}, {length})"
    elif is_named or column.n_levels > 0.1 * len(column.codes):
        if mostly(","):
            yield f"{name}_end", f"lower(trim(split_part({text}, ',', -1)))"
            yield f"{name}_last_two", f"lower(trim(regexp_extract({text}, '[^,0-9]*,[^,]*$')))"
        if mostly(r"^\S*\d\S* "):
            yield f"{name}_street", f"regexp_replace({text}, '^\\S*\\d\\S* +|,.*', '', 'g')"
        elif mostly(r"^\D{3,}\d"):
            yield f"{name}_street", f"regexp_extract({text}, '^\\D*')"
