"""Exact relations between a column and the price: a band of it, a factor of it, or the price rescaled."""

from collections.abc import Iterator

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.sales.profiling.sample import Column, Sample, joint_codes, robust_spread

# A rate times a size gives the price to within this, in logs, although both are rounded.
ROUNDING = 0.015
# Among fewer sales, a relation could hold by chance.
_FEWEST_FOR_PRODUCT, _FEWEST_FOR_BANDS, _FEWEST_IN_A_BAND, _FEWEST_IN_A_MONTH = 20, 50, 10, 4
# The next band begins within this gap in logs. Rounding misplaces this share of the sales that chance would.
_WIDEST_GAP, _MOST_MISPLACED = 0.03, 0.05
# A column with more values is no set of bands.
MOST_BANDS = 30


def multiply_to(total: Floats, one: Floats, other: Floats) -> bool:
    """Whether two varying amounts multiply to a fixed multiple of a third, as a rate and a size do. All are logs."""
    known = np.isfinite(rest := total - one - other)
    return (
        known.sum() >= _FEWEST_FOR_PRODUCT
        and robust_spread(rest) < ROUNDING
        and min(robust_spread(one[known]), robust_spread(other[known])) > 2 * ROUNDING
    )


def is_rescaled_price(sample: Sample, column: Column) -> bool:
    """Whether it is the price times a factor for each month, as a deflated or a converted price is."""
    known = np.isfinite(column.logs)
    factors = (sample.log_price - column.logs)[known]
    gaps = [
        factors[rows] - np.median(factors[rows])
        for rows in rows_by_code(joint_codes(sample.month[known]))
        if len(rows) >= _FEWEST_IN_A_MONTH
    ]
    return sum(map(len, gaps)) >= _FEWEST_FOR_PRODUCT and robust_spread(np.concatenate(gaps)) < ROUNDING


def band_denominators(sample: Sample, column: Column) -> Iterator[Column]:
    """Yield each column such that this one is a band of the price over it."""
    others = [other for other in sample.file_columns if other is not column and other.is_continuous]
    if column.n_levels <= MOST_BANDS:
        yield from (other for other in others if is_band(column.codes, sample.log_price - other.logs))


def is_band(codes: Ints, values: Floats) -> bool:
    """Whether the levels are adjoining ranges of the values. Ranges with gaps between them may be places."""
    known = (codes >= 0) & np.isfinite(values)
    if known.sum() < _FEWEST_FOR_BANDS or robust_spread(values[known]) < ROUNDING:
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
