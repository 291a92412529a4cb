"""Finding the columns that hold a home's size and its age."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from pyhousing.numerics.arrays import Floats
from pyhousing.profiling.sample import Column, Sample, robust_spread
from pyhousing.profiling.vocabulary import suggests

_SQUARE_METRES, _SQUARE_FEET = (25, 300), (300, 5_000)


def is_money(name: str) -> bool:
    return suggests(name, "price", "amount")


def factors_of(total: Floats, columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """Return two columns whose product is a fixed multiple of the one with these logs, as a rate and a size are."""
    varying = [column for column in columns if robust_spread(column.logs) > 0.05]
    for one, other in combinations(varying, 2):
        rest = total - one.logs - other.logs
        if np.isfinite(rest).sum() >= 20 and robust_spread(rest) < 0.015:
            return one, other
    return None


def find_size(sample: Sample) -> tuple[Column, str] | None:
    """Return the column most like a floor area, and why."""
    numeric = [column for column in sample.own_columns if np.isfinite(column.logs).mean() > 0.25]
    product = factors_of(sample.log_price, numeric) or ()
    rate = max(product, key=lambda column: _rate_likeness(sample, column)) if product else None
    scored = []
    for column in numeric:
        is_named, is_living = suggests(column.name, "size"), suggests(column.name, "living")
        if column is rate or is_money(column.name) or suggests(column.name, "plot"):
            continue
        known = np.isfinite(column.logs)
        logs, price = column.logs[known], sample.log_price[known]
        typical = np.exp(np.median(logs))
        if not (15 < typical < _SQUARE_FEET[1] and np.ptp(logs) > 0.3 and np.ptp(price) > 0):
            continue
        link = np.corrcoef(*(np.clip(each, *np.quantile(each, [0.02, 0.98])) for each in (logs, price)))[0, 1]
        link = float(np.nan_to_num(link))
        # `area` may be a district's number, and a number with no telling name may be anything.
        is_measure = column.n_levels >= min(30, len(sample) / 4)
        if is_named and (link > 0.25 or is_living or (is_measure and link > 0)):
            scored.append((1 + link * known.mean() + 0.2 * is_living, "named for a size", column))
        elif not is_named and is_measure and link > 0.25 and _is_unnamed_size(sample, column, typical):
            scored.append((link * known.mean(), "its values are those of floor areas", column))
    if not scored:
        return None
    _, why, best = max(scored, key=lambda each: each[0])
    return best, f"{why}, and prices rise with it"


def _is_unnamed_size(sample: Sample, column: Column, typical: float) -> bool:
    """Another price would be too near this one, and a price per area would rise with the market."""
    if (
        suggests(column.name, "place", "year", "built", "other_price")
        or not 0.12 < robust_spread(column.logs) < 1
    ):
        return False
    if robust_spread(sample.log_price - column.logs) < 0.08:
        return False
    return _SQUARE_METRES[0] < typical < _SQUARE_METRES[1] or (
        typical > _SQUARE_FEET[0] and _share_of_trend(sample, column) < 0.5
    )


def _rate_likeness(sample: Sample, column: Column) -> float:
    typical = np.exp(np.nanmedian(column.logs))
    is_area_sized = _SQUARE_METRES[0] < typical < _SQUARE_METRES[1]
    by_name = 4 * is_money(column.name) - 2 * suggests(column.name, "size")
    return by_name - 1.5 * is_area_sized + min(max(_share_of_trend(sample, column), 0), 1)


def _share_of_trend(sample: Sample, column: Column) -> float:
    """Return how much the column moves from quarter to quarter for each unit that prices do."""
    known = np.isfinite(column.logs)
    quarter = np.unique(sample.month[known] // 3, return_inverse=True)[1]
    sizes = np.bincount(quarter)
    own, price = (
        np.bincount(quarter, v[known] - v[known].mean()) / sizes for v in (column.logs, sample.log_price)
    )
    return float(sizes @ (own * price) / max(float(sizes @ price**2), 1e-12))


def find_year_built(sample: Sample) -> Column | None:
    """Return a column of years that mostly lie well before the sales."""
    found = []
    for column in sample.own_columns:
        if column.numbers is None or column.n_levels < 5:
            continue
        ages = (sample.month // 12 - column.numbers)[column.numbers > 0]
        is_years = len(ages) > 0.4 * len(sample) and np.mean((ages > -6) & (ages < 300)) > 0.97
        is_named = suggests(column.name, "built")
        if is_years and (is_named or (np.std(ages) > 4 and not suggests(column.name, "place", "size"))):
            found.append((is_named, float(np.median(ages)), column))
    return max(found, key=lambda each: each[:2])[2] if found else None
