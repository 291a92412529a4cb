"""Measuring what a column explains of prices: of the noise, of the trend, and of what other columns do."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import is_nested
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.identities import ROUNDING
from pyhousing.sales.profiling.sample import Column, Sample, joint_codes
from pyhousing.sales.profiling.spans import SpanFit, SpanRegression, time_spans

# With fewer sales, a share of the variance or of the trend is mostly chance.
FEWEST_SALES = 50
# Prices must move by this much, and by this many standard errors, for a share of their trend to mean anything.
LEAST_TREND, _TREND_ERRORS = 0.03, 4
# Likewise, a control must spread log prices by this much.
_LEAST_EFFECT = 0.05
# A number that is negative in more than this share of the rows is not an amount, and is not logged.
_MOST_NEGATIVE = 0.05


@dataclass(frozen=True)
class Explained:
    """What a column adds to a fit of log prices. A share is None where there is nothing to take a share of."""

    # Its share of the variance that was left, and the standard deviation that still is.
    variance: float
    spread_left: float
    # The share that it takes of the trend, and the largest that it takes of another control's effect.
    trend: float | None
    of_controls: float | None
    # For an amount: how much its log moves for each unit that prices do, over time and between places.
    follows_time: float | None = None
    follows_place: float | None = None


def explained_by_amount(
    sample: Sample, column: Column, held: Sequence[Term], place: Term | None
) -> Explained | None:
    """Fit prices on time, the `held` terms and the place, without the amount and with it."""
    assert column.numbers is not None
    values = column.numbers if np.mean(column.numbers < 0) > _MOST_NEGATIVE else column.logs
    if (known := np.isfinite(values)).sum() < FEWEST_SALES:
        return None
    values, log_price, span = values[known], sample.log_price[known], time_spans(sample.month[known])
    others = [term[known] for term in [*held, *filter(None, [place])]]
    forms = np.column_stack([values, _in_price_order(values, log_price)])
    without = SpanRegression(span, others)
    before, own = without.fit(log_price), without.fit(values)
    after = SpanRegression(span, [*others, Term(numbers=forms - forms.mean(axis=0))]).fit(log_price)
    if before.spread < ROUNDING or without.is_compared.sum() < FEWEST_SALES:
        return None
    return Explained(
        variance=1 - (after.spread / before.spread) ** 2,
        spread_left=after.spread,
        trend=share_of_trend(without, before.levels - after.levels, before),
        of_controls=None,
        follows_time=share_of_trend(without, own.levels, before),
        follows_place=_share_of_effect(own.parts[-1], before.parts[-1]) if place else None,
    )


def explained_by_classes(sample: Sample, column: Column, held: Sequence[Term]) -> Explained | None:
    """Fit prices on time and the `held` terms, without the column's classes and with them."""
    span, codes = time_spans(sample.month), column.codes + 1
    without, with_it = SpanRegression(span, held), SpanRegression(span, [*held, Term(codes=codes)])
    before, after = without.fit(sample.log_price), with_it.fit(sample.log_price)
    if before.spread < ROUNDING or with_it.is_compared.sum() < FEWEST_SALES:
        return None
    # A finer place takes the whole effect of a coarser one, and is no leak for that.
    shares = [
        _share_of_effect(before.parts[i] - after.parts[i], before.parts[i])
        for i, term in enumerate(held)
        if term.codes is None or not is_nested(codes, term.codes)
    ]
    return Explained(
        variance=1 - (after.spread / before.spread) ** 2,
        spread_left=after.spread,
        trend=share_of_trend(without, before.levels - after.levels, before),
        of_controls=max(filter(None, shares), default=None),
    )


def _share_of_effect(part: Floats, effect: Floats) -> float | None:
    return float(np.cov(part, effect)[0, 1] / effect.var(ddof=1)) if effect.std() > _LEAST_EFFECT else None


def _in_price_order(values: Floats, log_price: Floats) -> Floats:
    """Replace each value by the log price of the same rank, which undoes any rising scale, such as a tax's."""
    codes: Ints = joint_codes(values)
    return (np.bincount(np.sort(codes), np.sort(log_price)) / np.bincount(codes))[codes]


def share_of_trend(regression: SpanRegression, levels: Floats, prices: SpanFit) -> float | None:
    """Return how much these levels move for each unit that prices do, or None if prices have no clear trend."""
    moves = np.abs(prices.levels[:, None] - prices.levels)
    by_chance = _TREND_ERRORS * prices.spread * np.sqrt(regression.variances())
    if not np.any(moves > np.maximum(by_chance, LEAST_TREND)):
        return None
    weights = np.bincount(regression.span)
    trend = prices.levels - np.average(prices.levels, weights=weights)
    return float((weights * trend) @ levels / ((weights * trend) @ trend))
