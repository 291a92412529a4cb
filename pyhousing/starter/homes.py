"""Finding what names a sale and a home, and what resales then show."""

from collections.abc import Iterator, Sequence

import numpy as np

from pyhousing.core.config import listed
from pyhousing.core.names import name_key
from pyhousing.numerics.arrays import Bools
from pyhousing.sales.profiling.codes import Marked, with_values
from pyhousing.sales.profiling.resales import FEWEST_RESALES, Resales
from pyhousing.sales.profiling.sample import MEDIAN_ERROR, Column, Sample, joint_codes, robust_spread
from pyhousing.sales.profiling.vocabulary import is_money, suggests
from pyhousing.starter.choices import Choice

# Homes grow and seldom shrink. An id names several if this share of its resales are smaller by this much, in logs.
_MOST_SHRUNK, _SHRINKING = 0.05, 0.15
# A discount marks a code as off the market from this size in logs, seen in this many resales.
_LEAST_DISCOUNT, _FEWEST_DISCOUNTS = 0.15, 10
_MOST_CODES = 200


def find_sale_id(sample: Sample) -> Choice | None:
    """An id that stands on different dates or prices names something else."""
    for column in sample.own_columns:
        if suggests(column.name, "sale_id") and column.filled > 0.9:
            n_sales = len(np.unique(joint_codes(column.codes, sample.deal)[column.codes >= 0]))
            if column.n_levels > 0.95 * n_sales:
                return Choice(column.name, "named for it, and its rows share a date and a price")
    return None


def find_home_id(
    sample: Sample, size: Column | None, peers: Sequence[Column], taken: set[str], known: Choice | None
) -> tuple[Choice | None, Resales | None]:
    """Return the id with the most resales that are plainly of one home. A rejected one comes with no value.

    `known` is the id that the publisher's layout has, if any.
    """
    sound, rejected = [], None
    for parts, is_named in (
        [([sample.columns[name] for name in listed(known.value)], True)]
        if known
        else _candidates(sample, taken)
    ):
        resales, names = Resales.of(sample, parts), [part.name for part in parts]
        doubt = _doubt(sample, resales, size, peers if not is_named else [], is_named)
        sales_per_home, years = len(sample) / max(len(sample) - len(resales), 1), np.ptp(sample.day) / 365
        if not suggests(names[0], "property_id") and sales_per_home > 4 + years / 2:
            doubt = f"each would have sold {sales_per_home:.0f} times, so it names a building or a place"
        # A run takes a column of this name whatever the config says.
        if doubt is None or name_key(names[0]) == "property_id":
            sound.append((is_named, len(resales), names, resales))
        elif is_named:
            rejected = Choice(None, f"not {', '.join(names)}: {doubt}")
    if not sound:
        return rejected, None
    is_named, _, names, resales = max(sound, key=lambda each: (each[1] >= FEWEST_RESALES, *each[:2]))
    found = f"its {len(resales):,} resales look like the same homes" if len(resales) >= FEWEST_RESALES else ""
    why = ", and ".join(filter(None, ["named for a home or its address" * is_named, found]))
    return Choice(names[0] if len(names) == 1 else names, why), resales


def _candidates(sample: Sample, taken: set[str]) -> Iterator[tuple[list[Column], bool]]:
    columns = [
        column
        for column in sample.own_columns
        if column.name not in taken and not is_money(column.name) and not suggests(column.name, "person")
    ]

    def named(*roles: str) -> list[Column]:
        return [column for column in columns if suggests(column.name, *roles)]

    address = [
        column
        for column in named("address")
        if column.is_text and (column.n_levels > 0.05 * len(sample) or named("flat"))
    ]
    if address or (named("house") and named("street", "postcode")):
        roles = ["postcode", "house", "flat", "street", "address", *["county"] * bool(address)]
        # A flat's letter is often the same on every floor.
        roles += ["storey"] * bool(address or named("flat"))
        yield list({column.name: column for role in roles for column in named(role)}.values()), True
    for column in columns:
        if column.filled > 0.5 and suggests(column.name, "property_id"):
            yield [column], True
        elif column.filled > 0.8 and column.n_levels > 0.15 * len(sample) and _could_be_id(sample, column):
            yield [column], False


def _could_be_id(sample: Sample, column: Column) -> bool:
    if (
        suggests(column.name, "size", "date", "longitude", "latitude", "x", "y", "postcode", "place")
        or column.type == "DATE"
    ):
        return False
    if column.numbers is None:
        return True
    known = np.isfinite(column.logs)
    if np.any(column.numbers % 1 > 0) or known.sum() < FEWEST_RESALES:
        return False
    # A valuation or a lot's size also repeats with the home, but homes share those by chance.
    return (
        bool(abs(np.corrcoef(column.logs[known], sample.log_price[known])[0, 1]) < 0.4)
        and np.mean(column.numbers[known] % 10 == 0) < 0.5
    )


def _doubt(
    sample: Sample, resales: Resales, size: Column | None, peers: Sequence[Column], is_named: bool
) -> str | None:
    if len(resales) < FEWEST_RESALES:
        return None if is_named else "it has too few resales to tell"
    growth = resales.changes(sample.columns[size.name].logs) if size else np.empty(0)
    growth = growth[np.isfinite(growth)]
    if len(growth) >= FEWEST_RESALES and (share := np.mean(np.abs(growth) > 0.05)) > 0.3:
        return f"{share:.0%} of its resales have another size"
    if len(growth) >= FEWEST_RESALES and (share := np.mean(growth < -_SHRINKING)) > _MOST_SHRUNK:
        return f"{share:.0%} of its resales are of a smaller home"
    places = [
        column
        for column in sample.own_columns
        if suggests(column.name, "place") and not suggests(column.name, "person") and column.n_levels > 1
    ]
    if {resales.keep(place) for place in places} - {None} == {False}:
        return "its resales are in other places"
    if any(np.mean(resales.changes(sample.columns[peer.name].codes) != 0) > 0.2 for peer in peers):
        return "its resales are in other places, or of other types"
    # Two different homes would differ by the root of two times the spread of prices.
    likeness = robust_spread(resales.changes(sample.detrended)) / max(
        np.sqrt(2) * robust_spread(sample.detrended), 0.05
    )
    is_confirmed = is_named and len(growth) >= FEWEST_RESALES
    return (
        None
        if is_confirmed or likeness < (0.85 if is_named else 0.6)
        else "its resales' prices are as unlike as any"
    )


def discounted_terms(sample: Sample, resales: Resales, whole: Sample) -> list[Marked]:
    """Find codes, in any language, that come and go between one home's sales, and mark a much lower price."""
    excess, found = resales.changes(sample.detrended), []

    def is_discounted(has: Bools) -> bool:
        switch = resales.changes(has.astype(int))
        discounts = (excess * switch)[switch != 0]
        n_with = np.sum(has[resales.first] | has[resales.second])
        if has.mean() > 0.35 or len(discounts) < max(_FEWEST_DISCOUNTS, 0.6 * n_with):
            return False
        error = MEDIAN_ERROR * robust_spread(discounts) / np.sqrt(len(discounts))
        return bool(np.median(discounts) < -max(_LEAST_DISCOUNT, 4 * error))

    for column in sample.own_columns:
        is_other = is_money(column.name) or suggests(
            column.name, "feature", "size", "age", "year", "month", "quarter", "date", "person"
        )
        # The numbers of a date or a measure are no codes.
        most = _MOST_CODES if column.numbers is None or suggests(column.name, "terms") else 30
        if is_other or column.type == "DATE" or not 1 < column.n_levels + (column.filled < 1) <= most:
            continue
        is_rare = (column.counts > 0) & (column.counts < _FEWEST_DISCOUNTS)
        is_marked = np.array(
            [
                count >= _FEWEST_DISCOUNTS and is_discounted(column.codes == code)
                for code, count in enumerate(column.counts)
            ]
        )
        # Reasons too rare to judge one by one are judged together.
        if is_discounted(np.append(is_rare, False)[column.codes]):
            is_marked |= is_rare
        if is_marked.any():
            found.append(with_values(whole.columns[column.name], is_marked))
    return found
