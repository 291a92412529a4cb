"""Finding the columns that hold a home's size and its age."""

import numpy as np

from pyhousing.sales.profiling.leaks import LeakTest
from pyhousing.sales.profiling.resales import Resales
from pyhousing.sales.profiling.sample import Column, Sample, robust_spread
from pyhousing.sales.profiling.traits import SQUARE_METRES, TYPICAL_SIZES, Traits
from pyhousing.sales.profiling.vocabulary import is_money, suggests

# How closely log price, less its trend, must go with a number before it passes for a size on its values alone.
_CLEAR_LINK = 0.25
# An area has many values. With fewer, `area` is a district's number.
_FEWEST_SIZES = 30
# The robust standard deviation of log size, from a uniform estate to a whole country.
_SIZE_SPREADS = (0.12, 1)


def find_size(sample: Sample, resales: Resales | None = None) -> tuple[Column, str] | None:
    """Return the column most like a floor area, and why. It is never one that gives the price away."""
    ranked = []
    for column in sample.own_columns:
        known = np.isfinite(column.logs)
        if known.mean() <= 0.25 or is_money(column.name) or suggests(column.name, "plot"):
            continue
        logs, price = column.logs[known], sample.detrended[known]
        if not (
            TYPICAL_SIZES[0] < column.typical < TYPICAL_SIZES[1] and np.ptp(logs) > 0.3 and np.ptp(price) > 0
        ):
            continue
        link = np.corrcoef(*(np.clip(each, *np.quantile(each, [0.02, 0.98])) for each in (logs, price)))[0, 1]
        link = float(np.nan_to_num(link))
        is_named, is_living = suggests(column.name, "size"), suggests(column.name, "living")
        is_measure = column.n_levels >= min(_FEWEST_SIZES, len(sample) / 4)
        if is_named and (link > _CLEAR_LINK or is_living or (is_measure and link > 0)):
            # A living area wins a near tie with another area.
            ranked.append(((True, link * known.mean() + 0.2 * is_living), column, "named for a size"))
        elif not is_named and is_measure and link > _CLEAR_LINK and _could_be_size(column):
            ranked.append(((False, link * known.mean()), column, "its values are those of floor areas"))
    test = LeakTest(Traits(sample, resales or Resales.of(sample, [])))
    for _, column, why in sorted(ranked, key=lambda each: each[0], reverse=True):
        # With no place to judge it by, a suspect is tested again as a control, and `init` then asks about it.
        if not any(leak.is_certain or test.traits.place for leak in test.leaks([column.name]).values()):
            return column, f"{why}, and prices rise with it"
    return None


def _could_be_size(column: Column) -> bool:
    is_other = suggests(column.name, "place", "year", "built", "other_price")
    return (
        not is_other
        and column.typical > SQUARE_METRES[0]
        and _SIZE_SPREADS[0] < robust_spread(column.logs) < _SIZE_SPREADS[1]
    )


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
