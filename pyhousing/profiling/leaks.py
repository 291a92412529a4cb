"""The test for a column that gives the price away, such as a rate per area, a tax, an asking price or a band.

Such a column follows the price in everything: over time, from place to place and from sale to sale. An appraisal of
one fixed date does not follow it over time. A feature whose mix drifts may take the trend, but does not follow the
price from place to place. Names only settle what content cannot.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyhousing.profiling.adjustment import Adjustment, fit_resales, time_spans
from pyhousing.profiling.backfit import Term
from pyhousing.profiling.candidates import Candidate
from pyhousing.profiling.explained import (
    FEWEST_SALES,
    LEAST_TREND,
    Explained,
    explained_by_amount,
    explained_by_classes,
    share_of_trend,
)
from pyhousing.profiling.identities import is_band, multiply_to
from pyhousing.profiling.resales import FEWEST_RESALES, Resales
from pyhousing.profiling.sample import Column, Sample, joint_codes, robust_spread, share_within
from pyhousing.profiling.vocabulary import could_be_place, is_named, suggests

# More sales only take longer.
_MOST_SALES = 5_000
# A column with more values than this is an amount or a measure. Bands are fewer than the second.
_MOST_CLASSES, _MOST_BANDS = 12, 30
# No description of a home, nor any appraisal, predicts a log price to within this. Asking prices do.
_TOO_CLOSE = 0.04
# An amount that is set with the price moves at least this much for each unit that prices do. Between places a rate
# moves less, since dear places also have large homes.
_FOLLOWS, _FOLLOWS_PLACE = 0.8, 0.5
# Shares of the variance that the other controls leave: more than chance, a rough band's, and a close amount's.
_SOME, _MUCH, _MOST = 0.05, 0.2, 0.5
# Shares of the trend: what a rough band takes, and what leaves an index flat.
_BAND_SHARE, _NEARLY_ALL = 0.3, 0.9
# A number that varies less than this within months, as a share of its variance, tells little but the time.
_WITHIN_MONTHS = 0.2
# Above this, a number is money or a plot's area, whatever its name says.
_LARGEST_FEATURE = 10_000
SQUARE_METRES = (25, 300)


@dataclass(frozen=True)
class Leak:
    # What follows the column's name in a sentence.
    reason: str
    # If not, it moves with the market as a leak would, but may be a real change in the homes sold.
    is_certain: bool = True


_SUSPECT = Leak("moves with the market", is_certain=False)


def is_money(name: str) -> bool:
    return suggests(name, "price", "amount")


def _is_measured(column: Column) -> bool:
    return column.numbers is not None and column.n_levels > _MOST_CLASSES


@dataclass(frozen=True)
class LeakTest:
    whole: Sample
    # A column that stays the same between a home's sales describes the home.
    resales: Resales
    # Classes that take less than this share of the trend are left alone.
    band_share: float = _BAND_SHARE

    def leaks(self, tested: Collection[str], controls: Sequence[Candidate] = ()) -> dict[str, Leak]:
        """Return those of the `tested` columns that give the price away, or may, beside these features and places."""
        if len(self.whole) < FEWEST_SALES:
            return {}
        names = list(dict.fromkeys([*tested, *(each.column.name for each in controls)]))
        found = {
            name: self._as_band(name) or self._as_rate(name) or self._by_its_sources(name) for name in names
        }

        def held(*but: str) -> list[Term]:
            kept = [each for each in controls if each.column.name not in but and not found[each.column.name]]
            return [each.on(self._sample).term(self._sample) for each in kept]

        left = [name for name in names if not found[name] and not self._stays_with_home(name)]
        # A rate is often named much like a size.
        numbers = [
            name
            for name in left
            if self.may_be_amount(name) or (_is_measured(self.whole.columns[name]) and suggests(name, "size"))
        ]
        place = [self.place.name] if numbers and self.place else []
        # Two leaks would hide each other, so a number is held constant only once it is cleared.
        first = [each.column.name for each in controls if each.column.name in numbers]
        found |= {name: self._as_amount(name, held(*numbers, *place)) for name in first}
        for name in tested:
            if name in numbers and (name not in first or found[name]):
                found[name] = self._as_amount(name, held(name, *place))
            elif (
                name in left
                and self.whole.columns[name].n_levels <= _MOST_BANDS
                and not self._describes_home(name)
            ):
                found[name] = self._as_rough_band(name, held(name))
        return {name: leak for name in tested if (leak := found[name])}

    def may_be_amount(self, name: str) -> bool:
        return _is_measured(self.whole.columns[name]) and not self._describes_home(name)

    @cached_property
    def _sample(self) -> Sample:
        return self.whole.at_most(_MOST_SALES)

    @cached_property
    def place(self) -> Column | None:
        """The place that best explains prices. A known one is preferred, as another may be a band."""
        sample = self._sample
        places = [
            (not self._describes_home(name), share_within(sample.detrended, column.codes + 1), name)
            for name, column in sample.columns.items()
            if 1 < column.n_levels <= len(sample) / 10
            and ((column.numbers is None and could_be_place(name)) or suggests(name, "place"))
            and not any(map(self.may_be_amount, column.sources))
            and not (is_money(name) or suggests(name, "date", "living") or self._as_band(name))
        ]
        places = [each for each in places if each[1] < 1 - _SOME]
        return sample.columns[min(places)[2]] if places else None

    def _by_its_sources(self, name: str) -> Leak | None:
        for source, leak in self.leaks(
            list(filter(self.may_be_amount, self.whole.columns[name].sources))
        ).items():
            if leak.is_certain:
                return Leak(f"is made from {source}, which {leak.reason}")
        return None

    def _stays_with_home(self, name: str) -> bool | None:
        """Whether it is the same when a home resells at another price. None if too few do."""
        is_repriced = np.abs(self.resales.changes(self.whole.log_price)) > LEAST_TREND
        return self.resales[is_repriced].keep(self.whole.columns[name])

    def _describes_home(self, name: str) -> bool:
        column = self.whole.columns[name]
        if self._stays_with_home(name):
            return True
        if column.is_derived:
            return all(map(self._describes_home, column.sources))
        if is_money(name) or suggests(name, "other_price") or is_named(name, ["per", "/"]):
            return False
        return suggests(
            name, "place", "postcode", "address", "plot", "property_id", "longitude", "latitude", "x", "y"
        ) or (not _is_large(column) and suggests(name, "size", "feature", "kind", "built", "age"))

    def _as_band(self, name: str) -> Leak | None:
        """Find a column whose values are ranges of the price, or of its ratio to a size or another amount."""
        column, log_price = self._sample.columns[name], self._sample.log_price
        if is_band(column.codes, log_price):
            return Leak("is a band of the price")
        # The price over a rate is the size, of which the rooms are a band.
        if column.n_levels > _MOST_BANDS or suggests(name, "feature", "size"):
            return None
        for other in self._sample.own_columns:
            if other is not column and _is_measured(other) and is_band(column.codes, log_price - other.logs):
                return Leak(f"is a band of the price over {other.name}")
        return None

    def _as_rate(self, name: str) -> Leak | None:
        """Find the one of two factors of the price that is the rate."""
        column = self._sample.columns[name]
        for other in self._other_factors(column):
            if self._rate_likeness(column) > self._rate_likeness(other):
                return Leak(f"is the price over {other.name}")
        return None

    def _other_factors(self, column: Column) -> list[Column]:
        """Return the columns that, times this one, give the price."""
        return [
            other
            for other in (self._sample.own_columns if _is_measured(column) else ())
            if other.numbers is not None and multiply_to(self._sample.log_price, column, other)
        ]

    def _rate_likeness(self, column: Column) -> tuple[bool, ...]:
        """Return the signs that a factor is the rate and not the size, the surest first."""
        known = np.isfinite(column.logs)
        by_time = Adjustment(
            time_spans(self._sample.month[known]),
            [Term(codes=self.place.codes[known] + 1)] if self.place else [],
        )
        prices = by_time.fit(self._sample.log_price[known])
        follows = share_of_trend(by_time, by_time.fit(column.logs[known]).levels, prices)
        return (
            not self._stays_with_home(column.name),
            is_money(column.name),
            # A name with a unit in it, such as `sq ft`, may be either's.
            not suggests(column.name, "size") or suggests(column.name, "per_area"),
            follows is not None and follows > 0.5,
            not suggests(column.name, "size"),
            not SQUARE_METRES[0] < np.exp(np.median(column.logs[known])) < SQUARE_METRES[1],
        )

    def _as_amount(self, name: str, held: Sequence[Term]) -> Leak | None:
        column, place = self._sample.columns[name], self.place
        place_term = Term(codes=place.codes + 1) if place and place.name != name else None
        if not (found := explained_by_amount(self._sample, column, held, place_term)):
            return None
        is_telltale = suggests(name, "asking") or (is_money(name) and suggests(name, "per_area"))
        if (is_telltale and found.variance > _MUCH) or self._follows_resales(name):
            return Leak(_explains(found))
        if (found.trend or 0) > _MOST and self._tells_the_time(column):
            return _SUSPECT
        # With no place or no trend, a size that sets most of the price looks like a leak. A factor that got this far
        # is not the rate, so it is the size.
        is_size = self._describes_home(name) or (not _is_large(column) and self._other_factors(column))
        if is_size and None in (found.follows_place, found.trend):
            return None
        if found.follows_place is None:
            return _without_a_place(column, found)
        if found.trend is None:
            is_close = abs(found.follows_place) > _FOLLOWS and found.variance > _MOST
            return _in_a_flat_market(name, found) if is_close else None
        over_time = found.follows_time or 0
        # Whatever scale the amount is on, it follows prices between places about as it does over time.
        follows = abs(over_time) > _FOLLOWS or found.trend > _NEARLY_ALL
        if not (follows and found.follows_place * over_time > _FOLLOWS_PLACE * over_time**2):
            return None
        # Without its size, a rate explains next to nothing.
        return _in_a_moving_market(name, found) if found.variance > _SOME else _SUSPECT

    def _as_rough_band(self, name: str, held: Sequence[Term]) -> Leak | None:
        """Find classes that take as large a share of the trend as of what a place or a size explains."""
        found = explained_by_classes(self._sample, self._sample.columns[name], held)
        if not found or found.variance < _MUCH or (found.trend or 0) < self.band_share:
            return None
        is_like_one = is_money(name) or (found.of_controls or 0) > _FOLLOWS_PLACE * min(found.trend or 0, 1)
        return Leak(_explains(found)) if is_like_one else None

    def _tells_the_time(self, column: Column) -> bool:
        assert column.numbers is not None
        known = np.isfinite(column.numbers)
        return share_within(column.numbers[known], joint_codes(self._sample.month[known])) < _WITHIN_MONTHS

    def _follows_resales(self, name: str) -> bool:
        """Whether it tells what a home will resell for, far better than the market's trend does."""
        logs, price = self.whole.columns[name].logs, self.whole.log_price
        pairs = self.resales[np.isfinite(self.resales.changes(logs))]
        if len(pairs) < 2 * FEWEST_RESALES:
            return False
        by_trend = np.sqrt(2) * fit_resales(pairs, time_spans(self.whole.month), price)[1].spread
        return robust_spread(pairs.changes(price - logs)) ** 2 < (1 - _MOST) * by_trend**2


def _explains(found: Explained) -> str:
    of_trend = f", and {min(found.trend, 1):.0%} of its trend" if found.trend and found.trend > 0 else ""
    return f"explains {found.variance:.0%} of what the other columns leave of the price{of_trend}"


def _in_a_flat_market(name: str, found: Explained) -> Leak | None:
    """With no trend to go by, only how close an amount comes to the price tells it from an appraisal."""
    return None if suggests(name, "appraisal") else Leak(_explains(found), found.spread_left < _TOO_CLOSE)


def _in_a_moving_market(name: str, found: Explained) -> Leak | None:
    """An appraisal moves with the market if it is renewed each year, or if the homes sold change."""
    if not suggests(name, "appraisal"):
        return Leak(_explains(found))
    return (
        Leak(_explains(found), found.spread_left < _TOO_CLOSE) if (found.trend or 0) > _NEARLY_ALL else None
    )


def _without_a_place(column: Column, found: Explained) -> Leak | None:
    """With no place to go by, a size that drifts looks like a leak. Only money is surely none."""
    if found.trend is None:
        return _in_a_flat_market(column.name, found) if found.variance > _MOST else None
    if not (abs(found.follows_time or 0) > _FOLLOWS or found.trend > _NEARLY_ALL) or found.variance < _SOME:
        return None
    is_amount = is_money(column.name) or suggests(column.name, "other_price") or _is_large(column)
    return (
        _in_a_moving_market(column.name, found) if is_amount or found.spread_left < _TOO_CLOSE else _SUSPECT
    )


def _is_large(column: Column) -> bool:
    return column.numbers is not None and bool(np.mean(column.numbers > _LARGEST_FEATURE) > 0.5)
