"""The test for a column that gives the price away, such as a rate per area, a tax, an asking price or a band.

Such a column follows the price in everything: over time, from place to place and from sale to sale. An appraisal of
one fixed date does not follow it over time. A feature whose mix drifts may take the trend, but does not follow the
price from place to place. Names only settle what content cannot.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.candidates import Candidate
from pyhousing.sales.profiling.explained import (
    FEWEST_SALES,
    Explained,
    explained_by_amount,
    explained_by_classes,
    share_of_trend,
)
from pyhousing.sales.profiling.identities import (
    MOST_BANDS,
    band_denominators,
    is_band,
    is_rescaled_price,
    multiply_to,
)
from pyhousing.sales.profiling.sample import FEWEST_RESALES, Column, joint_codes, robust_spread, share_within
from pyhousing.sales.profiling.spans import SpanRegression, fit_resales, time_spans
from pyhousing.sales.profiling.traits import SQUARE_METRES, TOO_CLOSE, TYPICAL_SIZES, Traits, is_large
from pyhousing.sales.profiling.vocabulary import is_money, suggests

# An amount that is set with the price moves at least this much for each unit that prices do. Between places a rate
# moves less, since expensive places also have large homes.
_FOLLOWS, _FOLLOWS_PLACE = 0.8, 0.5
# Shares of the variance that the other controls leave: more than chance, a rough band's, and a close amount's.
_SOME, _MUCH, _MOST = 0.05, 0.2, 0.5
# Shares of the trend: what a rough band takes, and what leaves an index flat.
_BAND_SHARE, _NEARLY_ALL = 0.3, 0.9
# A number that varies less than this within months, as a share of its variance, tells little but the time.
_WITHIN_MONTHS = 0.2
# The typical ratio of two amounts for one home, such as its price and its appraisal.
_RATIOS = (0.3, 3)


@dataclass(frozen=True)
class Leak:
    # What follows the column's name in a sentence.
    reason: str
    # If not, it moves with the market as a leak would, but may be a real change in the homes sold.
    is_certain: bool = True


_SUSPECT = Leak("moves with the market", is_certain=False)


@dataclass(frozen=True)
class LeakTest(Traits):
    # Classes that take less than this share of the trend are left alone.
    band_share: float = _BAND_SHARE

    def leaks(self, tested: Collection[str], controls: Sequence[Candidate] = ()) -> dict[str, Leak]:
        """Return those of the `tested` columns that give the price away, or may, beside these features and places."""
        if len(self.whole) < FEWEST_SALES:
            return {}
        columns = self.whole.columns
        names = list(dict.fromkeys([*tested, *(each.column.name for each in controls)]))
        found = {name: self._as_identity(name) or self._by_its_sources(name) for name in names}

        def held(*without: str) -> list[Term]:
            sound = [each for each in controls if not found[each.column.name]]
            return [each.term(self.sample) for each in sound if each.column.name not in without]

        unproven = [name for name in names if not found[name]]
        left = [name for name in unproven if not (self.stays_with_home(name) or self.is_size(name))]
        # A rate is often named much like a size.
        sizes = [name for name in left if columns[name].is_continuous and suggests(name, "size")]
        numbers = [name for name in left if name in sizes or self.may_be_amount(name)]
        place = [self.place.name] if numbers and self.place else []
        # Two leaks would hide each other, so a number is held constant only once it is cleared.
        first = [each.column.name for each in controls if each.column.name in numbers]
        found |= {name: self._as_amount(name, held(*numbers, *place)) for name in first}
        for name in tested:
            if name in numbers and (name not in first or found[name]):
                found[name] = self._as_amount(name, held(name, *place))
            elif name in left and columns[name].n_levels <= MOST_BANDS:
                found[name] = self._as_rough_band(name, held(name))
        return {name: leak for name in tested if (leak := found[name])}

    def _by_its_sources(self, name: str) -> Leak | None:
        sources = filter(self.may_be_amount, self.whole.columns[name].sources)
        for source, leak in self.leaks(list(sources)).items():
            if leak.is_certain:
                return Leak(f"is made from {source}, which {leak.reason}")
        return None

    def _as_identity(self, name: str) -> Leak | None:
        """Find a column that is computed from the price, to within rounding."""
        sample, column = self.sample, self.sample.columns[name]
        if is_band(column.codes, sample.log_price):
            return Leak("is a band of the price")
        # The price over a rate is the size, of which the rooms are a band.
        for other in band_denominators(sample, column):
            if not self._as_rate(other.name):
                return Leak(f"is a band of the price over {other.name}")
        if not column.is_continuous:
            return None
        for other in sample.file_columns:
            # As with a sales ratio or a rental yield.
            if other.is_continuous and multiply_to(other.logs, sample.log_price, column.logs):
                return Leak(f"is {other.name} over the price")
        is_fixed = suggests(name, "appraisal") or self.stays_with_home(name)
        if not is_fixed and is_rescaled_price(sample, column):
            return Leak("is the price times a factor that is the same throughout a month")
        return self._as_rate(name)

    def _as_rate(self, name: str) -> Leak | None:
        """Find the one of two factors of the price that is the rate."""
        column = self.sample.columns[name]
        for other in self._other_factors(column):
            if self._rate_likeness(column) > self._rate_likeness(other):
                return Leak(f"is the price over {other.name}")
        return None

    def _other_factors(self, column: Column) -> list[Column]:
        """Return the columns that, times this one, give the price."""
        return [
            other
            for other in (self.sample.file_columns if column.is_continuous else ())
            if other.numbers is not None and multiply_to(self.sample.log_price, column.logs, other.logs)
        ]

    def _rate_likeness(self, column: Column) -> tuple[bool, ...]:
        """Return the signs that a factor is the rate and not the size, the surest first."""
        known = np.isfinite(column.logs)
        places = [Term.of_levels(self.place)[known]] if self.place else []
        by_time = SpanRegression(time_spans(self.sample.month[known]), places)
        prices = by_time.fit(self.sample.log_price[known])
        follows = share_of_trend(by_time, by_time.fit(column.logs[known]).levels, prices)
        return (
            not self.stays_with_home(column.name),
            column.is_continuous and _RATIOS[0] < column.median < _RATIOS[1],
            is_money(column.name),
            # A name with a unit in it, such as `sq ft`, may be either's.
            not suggests(column.name, "size") or suggests(column.name, "per_area"),
            follows is not None and follows > _MOST,
            not suggests(column.name, "size"),
            not SQUARE_METRES[0] < column.median < SQUARE_METRES[1],
        )

    def _as_amount(self, name: str, held: Sequence[Term]) -> Leak | None:
        """Find a number that follows the price over time, between places or between a home's sales."""
        column, place = self.sample.columns[name], self.place
        place_term = Term.of_levels(place) if place and place.name != name else None
        if not (found := explained_by_amount(self.sample, column, held, place_term)):
            return None
        is_named_leak = suggests(name, "asking") or (is_money(name) and suggests(name, "per_area"))
        if (is_named_leak and found.variance > _MUCH) or self._follows_resales(name):
            return Leak(_explains(found))
        if (found.trend or 0) > _MOST and self._varies_only_with_time(column):
            return _SUSPECT
        # With no place or no trend, a size that sets most of the price looks like a leak. A factor that got this far
        # is not the rate, so it is the size.
        is_size = self.describes_home(name) or (not is_large(column) and self._other_factors(column))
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
            return _as_ratio(column, found)
        # Without its size, a rate explains next to nothing.
        return _in_a_moving_market(name, found) if found.variance > _SOME else _SUSPECT

    def _as_rough_band(self, name: str, held: Sequence[Term]) -> Leak | None:
        """Find classes that take as large a share of the trend as of what a place or a size explains."""
        is_named = self.describes_home(name)
        if is_named and (suggests(name, "place") or not suggests(name, "kind", "feature")):
            return None
        found = explained_by_classes(self.sample, self.sample.columns[name], held)
        if not found or found.variance < _MUCH or (found.trend or 0) < self.band_share:
            return None
        if is_named:
            # A type or a grade whose mix drifts can do much the same, so it takes more, and is only a suspect.
            return _SUSPECT if min(found.trend or 0, found.of_controls or 0) > _MOST else None
        is_like_one = is_money(name) or (found.of_controls or 0) > _FOLLOWS_PLACE * min(found.trend or 0, 1)
        return Leak(_explains(found)) if is_like_one else None

    def _varies_only_with_time(self, column: Column) -> bool:
        assert column.numbers is not None
        known = np.isfinite(column.numbers)
        return share_within(column.numbers[known], joint_codes(self.sample.month[known])) < _WITHIN_MONTHS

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


def _as_ratio(column: Column, found: Explained) -> Leak | None:
    """Find the ratio of the price and a fixed amount. It is the same in all places, and moves one for one over time."""
    is_one_for_one = _FOLLOWS < abs(found.follows_time or 0) < 1 / _FOLLOWS
    is_named = suggests(column.name, "ratio")
    could_be_ratio = is_named or column.median < TYPICAL_SIZES[0]
    if could_be_ratio and is_one_for_one and found.variance > _MUCH and (found.trend or 0) > _BAND_SHARE:
        return Leak(_explains(found)) if is_named else _SUSPECT
    return None


def _in_a_flat_market(name: str, found: Explained) -> Leak | None:
    """Judge an amount where prices have no trend. Only how close it comes to the price tells it from an appraisal."""
    return None if suggests(name, "appraisal") else Leak(_explains(found), found.spread_left < TOO_CLOSE)


def _in_a_moving_market(name: str, found: Explained) -> Leak | None:
    """Judge an amount that follows the trend. So does an appraisal that is renewed, or if the homes sold change."""
    if not suggests(name, "appraisal"):
        return Leak(_explains(found))
    return Leak(_explains(found), found.spread_left < TOO_CLOSE) if (found.trend or 0) > _NEARLY_ALL else None


def _without_a_place(column: Column, found: Explained) -> Leak | None:
    """Judge a number in a file with no place. There a size that drifts looks like a leak, so only money is certain."""
    if found.trend is None:
        return _in_a_flat_market(column.name, found) if found.variance > _MOST else None
    if not (abs(found.follows_time or 0) > _FOLLOWS or found.trend > _NEARLY_ALL) or found.variance < _SOME:
        return None
    is_amount = is_money(column.name) or suggests(column.name, "other_price") or is_large(column)
    return _in_a_moving_market(column.name, found) if is_amount or found.spread_left < TOO_CLOSE else _SUSPECT
