"""Exact relations between a column and the price: a band of it, a factor of it, or it in other money."""

from collections.abc import Iterator

import numpy as np

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.sales.profiling.sample import Column, Sample, joint_codes, robust_spread

# A rate times a size gives the price to within this, in logs, although both are rounded.
ROUNDING = 0.015
# Among fewer sales, a relation could hold by chance.
_FEWEST_FOR_PRODUCT, _FEWEST_IN_A_BAND, _FEWEST_IN_A_MONTH = 20, 10, 4
# The next band begins within this gap in logs. Rounding misplaces this share of the sales that chance would.
_WIDEST_GAP, _MOST_MISPLACED = 0.03, 0.05
# A column with more values is no set of bands.
MOST_BANDS = 30


def multiply_to(total: Floats, one: Column, other: Column) -> bool:
    """Whether two columns' product is a fixed multiple of the one with these logs, as a rate and a size are."""
    rest = total - one.logs - other.logs
    return (
        np.isfinite(rest).sum() >= _FEWEST_FOR_PRODUCT
        and robust_spread(rest) < ROUNDING
        and min(robust_spread(each.logs[np.isfinite(rest)]) for each in (one, other)) > 2 * ROUNDING
    )


def is_quotient(sample: Sample, column: Column, other: Column) -> bool:
    """Whether a column is the other over the price, as a sales ratio or a rental yield is."""
    rest = sample.log_price + column.logs - other.logs
    known = np.isfinite(rest)
    return (
        known.sum() >= _FEWEST_FOR_PRODUCT
        and robust_spread(rest) < ROUNDING
        and min(robust_spread(each[known]) for each in (sample.log_price, column.logs)) > 2 * ROUNDING
    )


def is_restated(sample: Sample, column: Column) -> bool:
    """Whether it is the price times a factor for each month, as a deflated or a converted price is."""
    known = np.isfinite(column.logs)
    factors = (sample.log_price - column.logs)[known]
    gaps = [
        factors[rows] - np.median(factors[rows])
        for rows in rows_by_code(joint_codes(sample.month[known]))
        if len(rows) >= _FEWEST_IN_A_MONTH
    ]
    return sum(map(len, gaps)) >= _FEWEST_FOR_PRODUCT and robust_spread(np.concatenate(gaps)) < ROUNDING


def band_over(sample: Sample, column: Column) -> Iterator[Column]:
    """Yield each column such that this one is a band of the price over it."""
    for other in sample.own_columns if column.n_levels <= MOST_BANDS else ():
        if other is not column and other.is_measured and is_band(column.codes, sample.log_price - other.logs):
            yield other


def is_band(codes: Ints, values: Floats) -> bool:
    """Whether the levels are ranges of the values that meet. With gaps between them, they are unlike places."""
    known = (codes >= 0) & np.isfinite(values)
    if known.sum() < 5 * _FEWEST_IN_A_BAND or robust_spread(values[known]) < ROUNDING:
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
