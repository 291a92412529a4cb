"""Which of the last periods are incomplete, or are still filling as sales are registered."""

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints

# Registers close for a long weekend.
_DAYS_OF_GRACE = 3
# Shares of the expected sales: a period with fewer is still filling, and with far fewer holds only stray dates.
_FULL_SHARE, _STRAY_SHARE = 0.8, 0.05
# A longer fall in sales is the market's.
_MOST_MONTHS_FILLING = 6


def first_provisional(days: Ints, sales: Ints, months: int, registration_days: int = 0) -> int | None:
    """Return the first provisional period, counted from year 0. `days` are sorted days since 1970 with `sales`."""
    period = (days.astype("M8[D]").astype("M8[M]").astype(np.int64) + 1970 * 12) // months
    first, per_year = int(period[0]), 12 // months
    counts = np.bincount(period - first, sales)
    ends = ((first + np.arange(len(counts)) + 1) * months - 1970 * 12).astype("M8[M]").astype("M8[D]")
    last_days = np.zeros(len(counts), np.int64)
    np.maximum.at(last_days, period - first, days - days[0])
    gaps = ends.astype(np.int64) - 1 - (days[0] + last_days)

    last = _last_active_period(counts, per_year)
    found = last + 1
    # Dates that give only the month, and thin markets, leave a gap at the end of every period.
    usual = gaps[:last][counts[:last] > 0][-12:]
    if gaps[last] > _DAYS_OF_GRACE + (np.quantile(usual, 0.75) if len(usual) else 0):
        found = last
    for each in range(last, max(last - max(_MOST_MONTHS_FILLING // months, 1), 0), -1):
        expected = _expected(counts, each, per_year)
        if counts[each] < _FULL_SHARE * expected - 2 * np.sqrt(expected):
            found = each
        elif found > each:
            break
    if registration_days:
        settled = days[0] + last_days[last] - registration_days
        found = min(found, int(np.searchsorted(ends.astype(np.int64) - 1, settled, "right")))
    return first + found if found < len(counts) else None


def _last_active_period(counts: Floats, per_year: int) -> int:
    """Return where the register ends, ignoring a few sales dated ahead of the rest or after a long silence."""
    busy = np.flatnonzero(counts >= _STRAY_SHARE * np.median(counts[counts > 0][-36:]))
    gaps = np.diff(busy)
    for position in range(max(len(gaps) - max(per_year // 2, 2), 1), len(gaps)):
        if gaps[position] > 2 * np.quantile(gaps[:position], 0.95, method="lower") + 1:
            return int(busy[position])
    return int(busy[-1])


def _expected(counts: Floats, period: int, per_year: int) -> float:
    """Return the count of a year before, grown as counts have lately. Without two years, the typical count."""
    lately = counts[max(period - max(per_year, 3), 0) : period]
    if period < 2 * per_year or per_year == 1:
        return float(np.median(lately))
    year, year_before = counts[period - per_year : period], counts[period - 2 * per_year : period - per_year]
    return float(year[0] * np.median((year + 1) / (year_before + 1)))
