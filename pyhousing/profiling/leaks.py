"""The test for a column that gives the price away, such as a rate per area, a tax, an asking price or a band.

Such a column explains what a home's features and place leave, the market's trend included. An appraisal of one
fixed date explains much but none of the trend, and passes. Names only settle what content cannot: in a flat market
whose homes grow larger, the floor area takes the whole rise in prices, just as a tax would.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.profiling.adjustment import Adjusted, Adjustment, fit_resales, time_spans
from pyhousing.profiling.backfit import Term
from pyhousing.profiling.candidates import Candidate
from pyhousing.profiling.resales import FEWEST_RESALES, Resales
from pyhousing.profiling.sample import Column, Sample, joint_codes, robust_spread
from pyhousing.profiling.vocabulary import is_named, suggests

# Fewer sales show nothing, and more only take longer.
FEWEST_SALES, _MOST_SALES = 50, 5_000
# A rate times a size gives the price to within this, in logs, although both are rounded.
_ROUNDING = 0.015
# No description of a home, nor any appraisal, predicts a price to within this. Asking prices do.
_TOO_CLOSE = 0.04
# Prices must move by this much, and by this many standard errors, for a share of their trend to mean anything.
_LEAST_TREND, _TREND_ERRORS = 0.03, 4
# An amount that is set at the time of sale moves at least this much for each unit that prices do.
_FOLLOWS = 0.8
# Taking this share of the trend makes a column suspect. A drifting mix of homes seldom takes as much.
_MOST_OF_THE_TREND, _NEARLY_ALL = 0.7, 0.95
# Less is enough for one that also moves as prices do.
_SOME_OF_THE_TREND = 0.15
# Of the variance that the other controls leave: what a leak explains, and one whose name also says so.
_EXPLAINS, _EXPLAINS_IF_NAMED = 0.5, 0.25
# A column with more values than this is an amount or a measure, and no set of classes.
_MOST_CLASSES = 12
# Bands are few and well filled, and the next begins within this gap in logs. Rounding misplaces this share of the
# sales that chance would.
_MOST_BANDS, _FEWEST_IN_A_BAND, _WIDEST_GAP, _MOST_MISPLACED = 30, 10, 0.03, 0.05
# Above this, a number is money or a plot's area, whatever its name says.
_LARGEST_FEATURE = 10_000
SQUARE_METRES = (25, 300)


@dataclass(frozen=True)
class Leak:
    # What follows the column's name in a sentence.
    reason: str
    # If not, it moves with the market as a leak would, but may be a real change in the homes sold.
    is_certain: bool = True


@dataclass(frozen=True)
class _Explained:
    """What a column adds to a fit of prices. The last two are None where prices have no clear trend."""

    # Its share of the variance that was left, and the standard deviation that still is.
    variance: float
    spread_left: float
    # The share of the trend that it takes, and how much it moves itself for each unit that prices do.
    trend: float | None
    follows: float | None


def is_money(name: str) -> bool:
    return suggests(name, "price", "amount")


def multiply_to(total: Floats, one: Column, other: Column) -> bool:
    """Whether two columns' product is a fixed multiple of the one with these logs, as a rate and a size are."""
    rest = total - one.logs - other.logs
    return (
        np.isfinite(rest).sum() >= FEWEST_RESALES
        and robust_spread(rest) < _ROUNDING
        and min(robust_spread(each.logs[np.isfinite(rest)]) for each in (one, other)) > 2 * _ROUNDING
    )


def _is_measured(column: Column) -> bool:
    return column.numbers is not None and column.n_levels > _MOST_CLASSES


@dataclass(frozen=True)
class LeakTest:
    whole: Sample
    # A column that stays the same between a home's sales describes the home.
    resales: Resales
    # A column that takes this share of the trend is a suspect.
    suspect_share: float = _MOST_OF_THE_TREND

    def leaks(self, tested: Collection[str], controls: Sequence[Candidate] = ()) -> dict[str, Leak]:
        """Return those of the `tested` columns that give the price away, or may, beside these features and places."""
        if len(self.whole) < FEWEST_SALES:
            return {}
        names = dict.fromkeys([*tested, *(each.column.name for each in controls)])
        places = [each for each in controls if each.form == "levels" and not _is_measured(each.column)]
        places = [each for each in places if not self._as_band(each.column.name)]
        exact = {
            name: self._as_band(name) or self._as_rate(name, places) or self._by_its_sources(name)
            for name in names
        }
        # Two leaks would hide each other, so an amount is never held constant.
        held = [
            each for each in controls if not (exact[each.column.name] or self.may_be_amount(each.column.name))
        ]
        found = {
            name: exact[name]
            or (None if self._describes_home(name) else self._by_what_it_explains(name, held))
            for name in tested
        }
        return {name: leak for name, leak in found.items() if leak}

    def may_be_amount(self, name: str) -> bool:
        return _is_measured(self.whole.columns[name]) and not self._describes_home(name)

    @cached_property
    def sample(self) -> Sample:
        return self.whole.at_most(_MOST_SALES)

    def _by_its_sources(self, name: str) -> Leak | None:
        for source, leak in self.leaks(
            list(filter(self.may_be_amount, self.whole.columns[name].sources))
        ).items():
            if leak.is_certain:
                return Leak(f"is made from {source}, which {leak.reason}")
        return None

    def _stays_with_home(self, name: str) -> bool | None:
        """Whether it is the same when a home resells at another price. None if too few do."""
        is_repriced = np.abs(self.resales.changes(self.whole.log_price)) > _LEAST_TREND
        return self.resales[is_repriced].keep(self.whole.columns[name])

    def _describes_home(self, name: str) -> bool:
        column = self.whole.columns[name]
        if self._stays_with_home(name):
            return True
        if column.is_derived:
            return all(map(self._describes_home, column.sources))
        if is_money(name) or suggests(name, "other_price") or is_named(name, ["per", "/"]):
            return False
        is_large = column.numbers is not None and np.mean(column.numbers > _LARGEST_FEATURE) > 0.5
        return suggests(
            name, "place", "postcode", "address", "plot", "property_id", "longitude", "latitude", "x", "y"
        ) or (not is_large and suggests(name, "size", "feature", "kind", "built", "age"))

    def _as_band(self, name: str) -> Leak | None:
        """Find a column whose values are ranges of the price, or of its ratio to a size or another amount."""
        column, log_price = self.sample.columns[name], self.sample.log_price
        if _is_band(column.codes, log_price):
            return Leak("is a band of the price")
        for other in self.sample.own_columns if column.n_levels <= _MOST_BANDS else ():
            if other is not column and _is_measured(other) and _is_band(column.codes, log_price - other.logs):
                return Leak(f"is a band of the price over {other.name}")
        return None

    def _as_rate(self, name: str, places: Sequence[Candidate]) -> Leak | None:
        """Find the one of two factors of the price that is the rate."""
        column = self.sample.columns[name]
        for other in self.sample.own_columns if _is_measured(column) else ():
            is_factor = other.numbers is not None and multiply_to(self.sample.log_price, column, other)
            if is_factor and self._rate_likeness(column, places) > self._rate_likeness(other, places):
                return Leak(f"times {other.name} is the price")
        return None

    def _rate_likeness(self, column: Column, places: Sequence[Candidate]) -> tuple[bool, ...]:
        """Return the signs that a factor is the rate and not the size, the surest first."""
        known = np.isfinite(column.logs)
        by_time = Adjustment(
            time_spans(self.sample.month[known]),
            [each.on(self.sample).term(self.sample)[known] for each in places],
        )
        prices = by_time.fit(self.sample.log_price[known])
        follows = _share_of_trend(by_time, by_time.fit(column.logs[known]).levels, prices)
        return (
            not self._stays_with_home(column.name),
            is_money(column.name),
            # A name with a unit in it, such as `sq ft`, may be either's.
            not suggests(column.name, "size") or suggests(column.name, "per_area"),
            follows is not None and follows > 0.5,
            not suggests(column.name, "size"),
            not SQUARE_METRES[0] < np.exp(np.median(column.logs[known])) < SQUARE_METRES[1],
        )

    def _by_what_it_explains(self, name: str, held: Sequence[Candidate]) -> Leak | None:
        if not (found := self._explained(name, held)):
            return None
        is_amount = _is_measured(self.whole.columns[name])
        reason = f"explains {found.variance:.0%} of what the other columns leave of the price"
        explains_much, is_too_close = found.variance > _EXPLAINS, is_amount and found.spread_left < _TOO_CLOSE
        moves_as_prices = found.follows is not None and abs(found.follows) > _FOLLOWS
        # An appraisal that is renewed each year moves with the market, but was made without the price.
        is_appraisal = suggests(name, "appraisal") and (found.trend is None or not is_too_close)
        trend = found.trend or 0
        if explains_much and trend > (_EXPLAINS if moves_as_prices else _NEARLY_ALL) and not is_appraisal:
            return Leak(f"{reason}, and {min(trend, 1):.0%} of its trend", is_amount or is_money(name))
        is_telltale = suggests(name, "asking") or (is_money(name) and suggests(name, "per_area"))
        if (is_telltale and found.variance > _EXPLAINS_IF_NAMED) or (
            is_amount and self._follows_resales(name)
        ):
            return Leak(reason)
        if found.trend is None:
            return Leak(reason, is_too_close) if is_amount and explains_much and not is_appraisal else None
        is_suspect = found.trend > (_SOME_OF_THE_TREND if moves_as_prices else self.suspect_share)
        return Leak("moves with the market", is_certain=False) if is_suspect else None

    def _explained(self, name: str, held: Sequence[Candidate]) -> _Explained | None:
        """Fit prices on time and the `held` controls, without the column and with it."""
        column = self.sample.columns[name]
        values = _on_its_scale(column) if _is_measured(self.whole.columns[name]) else None
        known = np.ones(len(column.codes), bool) if values is None else np.isfinite(values)
        if known.sum() < FEWEST_SALES or column.n_levels < 2:
            return None
        log_price, span = self.sample.log_price[known], time_spans(self.sample.month[known])
        others = [each.on(self.sample).term(self.sample)[known] for each in held if each.column.name != name]
        if values is None:
            own = Term(codes=column.codes + 1)
        else:
            forms = np.column_stack([values[known], _in_price_order(values[known], log_price)])
            own = Term(numbers=forms - forms.mean(axis=0))
        without, with_it = Adjustment(span, others), Adjustment(span, [*others, own])
        before, after = without.fit(log_price), with_it.fit(log_price)
        if before.spread < _ROUNDING or with_it.is_compared.sum() < FEWEST_SALES:
            return None
        return _Explained(
            variance=1 - (after.spread / before.spread) ** 2,
            spread_left=after.spread,
            trend=_share_of_trend(without, before.levels - after.levels, before),
            follows=None
            if values is None
            else _share_of_trend(without, without.fit(values[known]).levels, before),
        )

    def _follows_resales(self, name: str) -> bool:
        """Whether it tells what a home will resell for, far better than the market's trend does."""
        logs, price = self.whole.columns[name].logs, self.whole.log_price
        pairs = self.resales[np.isfinite(self.resales.changes(logs))]
        if len(pairs) < 2 * FEWEST_RESALES:
            return False
        by_trend = np.sqrt(2) * fit_resales(pairs, time_spans(self.whole.month), price)[1].spread
        return robust_spread(pairs.changes(price - logs)) ** 2 < (1 - _EXPLAINS) * by_trend**2


def _is_band(codes: Ints, values: Floats) -> bool:
    """Whether the levels are ranges of the values that meet. With gaps between them, they are unlike places."""
    known = (codes >= 0) & np.isfinite(values)
    if known.sum() < FEWEST_SALES:
        return False
    codes, values = joint_codes(codes[known]), values[known]
    counts = np.bincount(codes)
    if not 1 < len(counts) <= len(codes) / _FEWEST_IN_A_BAND or len(codes) - counts.max() < _FEWEST_IN_A_BAND:
        return False
    rank = np.argsort(np.argsort(np.bincount(codes, values) / counts, kind="stable"))[codes]
    order, by_chance = np.lexsort((rank, values)), 1 - counts @ counts / len(codes) ** 2
    if np.mean(rank[order] != np.sort(rank)) > _MOST_MISPLACED * by_chance:
        return False
    return bool(np.median(np.diff(values[order])[np.flatnonzero(np.diff(np.sort(rank)))]) < _WIDEST_GAP)


def _on_its_scale(column: Column) -> Floats:
    """Return an amount's logs, in which 0 counts as missing, and any other numbers as they are."""
    assert column.numbers is not None
    return column.numbers if np.mean(column.numbers < 0) > 0.05 else column.logs


def _in_price_order(values: Floats, log_price: Floats) -> Floats:
    """Replace each value by the log price of the same rank, which undoes any rising scale, such as a tax's."""
    codes: Ints = joint_codes(values)
    return (np.bincount(np.sort(codes), np.sort(log_price)) / np.bincount(codes))[codes]


def _share_of_trend(adjustment: Adjustment, levels: Floats, prices: Adjusted) -> float | None:
    """Return how much these levels move for each unit that prices do, or None if prices have no clear trend."""
    moves = np.abs(prices.levels[:, None] - prices.levels)
    if not np.any(
        moves > np.maximum(_TREND_ERRORS * prices.spread * np.sqrt(adjustment.variances()), _LEAST_TREND)
    ):
        return None
    weights = np.bincount(adjustment.span)
    trend = prices.levels - np.average(prices.levels, weights=weights)
    return float((weights * trend) @ levels / ((weights * trend) @ trend))
