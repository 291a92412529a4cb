"""Finding the columns that identify a sale, and those that identify a home."""

from collections.abc import Iterator, Sequence

import numpy as np

from pyhousing.core.config import listed
from pyhousing.core.names import name_key
from pyhousing.sales.profiling.sample import (
    FEWEST_RESALES,
    NO_RESALES,
    Column,
    Resales,
    Sample,
    joint_codes,
    robust_spread,
)
from pyhousing.sales.profiling.vocabulary import suggests
from pyhousing.starter.proposal import Choice

# Homes grow and seldom shrink. An id names several if this share of its resales are smaller by this much, in logs.
_MOST_SHRUNK, _SHRINKING = 0.05, 0.15
# It also names several if this share of its resales differ in size at all, which is by this much in logs.
_MOST_RESIZED, _RESIZING = 0.3, 0.05
# Or if this share of them change their place or type.
_MOST_MOVED = 0.2
# A home's two prices differ by at most this share of what two homes' do: for a column named as an id, and otherwise.
_NAMED_SPREAD, _UNNAMED_SPREAD = 0.85, 0.6
# Two homes' log prices are taken to differ by at least this, so that a market with one price still has resales.
_LEAST_SPREAD = 0.05
# A home sells at most this many times, and this many more for each year of the file.
_MOST_SALES, _MOST_A_YEAR = 4, 0.5
# A sale's id is filled in this share of the rows, and has a value of its own for this share of the sales.
_SALE_ID_FILLED, _SALE_ID_DISTINCT = 0.9, 0.95
# The same for a home's id with no such name. An address needs fewer values, since other columns may complete it.
_HOME_ID_FILLED, _HOME_ID_DISTINCT, _ADDRESS_DISTINCT = 0.8, 0.15, 0.05
# A number that is more correlated with price than this is a valuation or a lot's size, which also repeat with the home.
_MOST_CORRELATED = 0.4
_NO_IDS = ("size", "date", "longitude", "latitude", "x", "y", "postcode", "place")


def find_sale_id(sample: Sample) -> Choice | None:
    """Return a column named for a sale's id, unless its values recur with other dates or prices."""
    for column in sample.file_columns:
        if suggests(column.name, "sale_id") and column.filled > _SALE_ID_FILLED:
            n_sales = len(np.unique(joint_codes(column.codes, sample.date_and_price)[column.codes >= 0]))
            if column.n_levels > _SALE_ID_DISTINCT * n_sales:
                return Choice(column.name, "named for it, and its rows share a date and a price")
    return None


def find_home_id(
    sample: Sample, size: Column | None, peers: Sequence[Column], taken: set[str], known: Choice | None
) -> tuple[Choice | None, Resales]:
    """Return the id with the most resales that are plainly of one home. A rejected one comes with no value.

    `known` is the id that the publisher's layout has, if any.
    """
    sound, rejected = [], None
    given = [([sample.columns[name] for name in listed(known.value)], True)] if known else []
    for parts, is_named in given or _candidates(sample, taken):
        resales, names = Resales.of(sample, parts), [part.name for part in parts]
        objection = _objection(sample, resales, size, peers if not is_named else [], is_named)
        sales_per_home, years = len(sample) / max(len(sample) - len(resales), 1), np.ptp(sample.day) / 365
        if not suggests(names[0], "property_id") and sales_per_home > _MOST_SALES + _MOST_A_YEAR * years:
            objection = f"each would have sold {sales_per_home:.0f} times, so it names a building or a place"
        # A run takes a column of this name whatever the config says.
        if objection is None or name_key(names[0]) == "property_id":
            sound.append((is_named, len(resales), names, resales))
        elif is_named:
            rejected = Choice(None, f"not {', '.join(names)}: {objection}")
    if not sound:
        return rejected, NO_RESALES
    is_named, _, names, resales = max(sound, key=lambda each: (each[1] >= FEWEST_RESALES, *each[:2]))
    found = f"its {len(resales):,} resales look like the same homes" if len(resales) >= FEWEST_RESALES else ""
    why = ", and ".join(filter(None, ["named for a home or its address" * is_named, found]))
    return Choice(names[0] if len(names) == 1 else names, why), resales


def _candidates(sample: Sample, taken: set[str]) -> Iterator[tuple[list[Column], bool]]:
    """Yield the columns that may together identify a home, and whether they are named for that."""
    free = [column for column in sample.file_columns if column.name not in taken]
    columns = [column for column in free if not suggests(column.name, "price", "amount", "person")]

    def named(*roles: str) -> list[Column]:
        return [column for column in columns if suggests(column.name, *roles)]

    fewest = 0 if named("flat") else _ADDRESS_DISTINCT * len(sample)
    address = [each for each in named("address") if each.is_text and (each.n_levels > fewest or not fewest)]
    if address or (named("house") and named("street", "postcode")):
        roles = ["postcode", "house", "flat", "street", "address", *["county"] * bool(address)]
        # A flat's letter is often the same on every floor.
        roles += ["storey"] * bool(address or named("flat"))
        yield list({column.name: column for role in roles for column in named(role)}.values()), True
    for column in columns:
        if column.filled > 0.5 and suggests(column.name, "property_id"):
            yield [column], True
        elif _could_be_id(sample, column):
            yield [column], False


def _could_be_id(sample: Sample, column: Column) -> bool:
    if column.filled <= _HOME_ID_FILLED or column.n_levels <= _HOME_ID_DISTINCT * len(sample):
        return False
    if suggests(column.name, *_NO_IDS) or column.type == "DATE":
        return False
    if column.numbers is None:
        return True
    if column.has_fractions or (known := np.isfinite(column.logs)).sum() < FEWEST_RESALES:
        return False
    correlation = np.corrcoef(column.logs[known], sample.log_price[known])[0, 1]
    return bool(abs(correlation) < _MOST_CORRELATED and np.mean(column.numbers[known] % 10 == 0) < 0.5)


def _objection(
    sample: Sample, resales: Resales, size: Column | None, peers: Sequence[Column], is_named: bool
) -> str | None:
    """Say why these pairs do not look like resales of the same homes, or return None if they do."""
    if len(resales) < FEWEST_RESALES:
        return None if is_named else "it has too few resales to tell"
    growth = resales.changes(sample.columns[size.name].logs) if size else np.empty(0)
    growth = growth[np.isfinite(growth)]
    if len(growth) >= FEWEST_RESALES and (share := np.mean(np.abs(growth) > _RESIZING)) > _MOST_RESIZED:
        return f"{share:.0%} of its resales have another size"
    if len(growth) >= FEWEST_RESALES and (share := np.mean(growth < -_SHRINKING)) > _MOST_SHRUNK:
        return f"{share:.0%} of its resales are of a smaller home"
    varied = [each for each in sample.file_columns if each.n_levels > 1 and not suggests(each.name, "person")]
    places = [each for each in varied if suggests(each.name, "place")]
    if {resales.keep_value_of(place) for place in places} - {None} == {False}:
        return "its resales are in other places"
    if any(np.mean(resales.changes(sample.columns[peer.name].codes) != 0) > _MOST_MOVED for peer in peers):
        return "its resales are in other places, or of other types"
    if is_named and len(growth) >= FEWEST_RESALES:
        return None
    of_two_homes = max(np.sqrt(2) * robust_spread(sample.detrended), _LEAST_SPREAD)
    share = robust_spread(resales.changes(sample.detrended)) / of_two_homes
    is_alike = share < (_NAMED_SPREAD if is_named else _UNNAMED_SPREAD)
    return None if is_alike else "its resales' prices differ as much as different homes' do"
