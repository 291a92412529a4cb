"""Settling what a file's dates of six digits mean, since 210301 is a valid date in several orders."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

# The reading as a year and a month or, of five digits, as a spreadsheet's count of days.
USUAL = "usual"
# One mistyped date among many does not rule an order out.
NEARLY_ALL_VALID = 0.97
# Numbers that are no dates, such as prices, are seldom valid as often as this.
_FEWEST_VALID = 0.8
# An order is ruled out if it spreads the dates this many times as widely, and is this many times less likely.
_WIDER, _LESS_LIKELY = 2, 10_000
# Beside a reading that is much more compact, dates before this are not worth asking about.
_EARLIEST = date(1950, 1, 1)


def likely_orders(days: Mapping[str, Sequence[date]], n_texts: int) -> list[str]:
    """Return the orders that remain possible, given the valid dates that each makes of a file's different texts.

    Sales fill the days, or the months, of their span. A wrong order scatters the same dates over many more.
    """
    most = max(map(len, days.values()))
    valid = {
        order: sorted(own)
        for order, own in days.items()
        if len(own) >= max(NEARLY_ALL_VALID * most, _FEWEST_VALID * n_texts)
    }
    next_year = date.today().year + 1
    past = {order: own for order, own in valid.items() if order == USUAL or span_of(own)[1].year <= next_year}
    room = {order: _room(own) for order, own in (past or valid).items()}
    ratios = {order: own / min(room.values()) for order, own in room.items()}
    orders = [order for order, ratio in ratios.items() if ratio < max(_WIDER, _LESS_LIKELY ** (1 / n_texts))]
    if USUAL in orders:
        return [USUAL]
    # 200101, 200201 and so on are as likely the Januaries of twelve years as the months of 2020.
    is_yearly = (
        USUAL in valid and valid[USUAL][0] >= _EARLIEST and len({(d.month, d.day) for d in valid[USUAL]}) == 1
    )
    return orders + [USUAL] * is_yearly


def span_of(days: Sequence[date]) -> tuple[date, date]:
    """Return the first and last of sorted dates, without the twentieth at each end, which may be slips."""
    return days[len(days) // 20], days[-1 - len(days) // 20]


def _room(days: Sequence[date]) -> int:
    """Return how many dates the span has room for: its months if each has only one date, or else its days."""
    first, last = span_of(days)
    if len({day.day for day in days}) == 1 or all((day + timedelta(1)).day == 1 for day in days):
        return 12 * (last.year - first.year) + last.month - first.month + 1
    return (last - first).days + 1
