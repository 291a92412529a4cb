"""The cells of the simple indices from arrays, as SQL prepares them. `test_simple_tables.py` checks that they agree."""

from collections import defaultdict

import numpy as np

from pyhousing.indices.plan import WildRatios
from pyhousing.numerics.codes import rows_by_code

JANUARY = 2000 * 12


def as_columns(rows, names):
    table = np.array(rows, object).reshape(-1, len(names.split()))
    columns = {
        name: np.array(values.tolist() or np.empty(0, int))
        for name, values in zip(names.split(), table.T, strict=True)
    }
    return columns | {"segment_number": np.zeros(len(rows), int)}


def median_cells(price, quarter, stratum):
    found = []
    for rows in filter(len, rows_by_code(stratum * (quarter.max() + 1) + quarter)):
        prices, n = np.sort(price[rows]), len(rows)
        median, rank = (prices[(n - 1) // 2] + prices[n // 2]) / 2, max(int((n + 1) / 2 - n**0.5 + 0.5), 1)
        beside = [*prices[prices < median][-1:], *prices[prices > median][:1]]
        step = np.abs(np.log(beside / median)).mean() if beside and (prices == median).sum() > 1 else 0.0
        outer = np.log(prices[-rank] / prices[rank - 1])
        found.append(
            (stratum[rows[0]], JANUARY // 3 + quarter[rows[0]], n, n, prices.sum(), median, rank, outer, step)
        )
    return as_columns(found, "stratum period n_sold n_sales value median outer_rank outer_range price_step")


def _is_wild(log_ratio, period):
    limits, deviation = WildRatios(), np.zeros(len(period))
    for rows in rows_by_code(period):
        deviation[rows] = np.abs(log_ratio[rows] - np.median(log_ratio[rows])) if len(rows) > 2 else 0
    if (deviation > 0).sum() < limits.fewest_sales:
        return np.zeros(len(period), bool)
    return deviation > max(
        limits.median_deviations * np.median(deviation[deviation > 0]), limits.least_deviation
    )


def spar_cells(price, month, appraisals, months=3):
    """`appraisals` has an array for each round, with NaN for none."""
    found = [
        (False, False, 0, JANUARY + each, False, n, *[0.0] * 11)
        for each, n in enumerate(np.bincount(month))
        if n
    ]
    ratios = [(False, number, price, each) for number, each in enumerate(appraisals)]
    ratios += [
        (True, number, each, appraisals[number - 1]) for number, each in enumerate(appraisals) if number
    ]
    for is_link, number, y, x in ratios:
        y, x, when = (each[np.isfinite(y + x)] for each in (y, x, month))
        ratio = np.log(y) - np.log(x)
        cell = 2 * when + _is_wild(ratio, when // months)
        terms = [y, x, y * y, x * y, x**2, x**3, x**4, ratio, np.log(x), ratio**2, np.log(x) ** 2]
        sums = np.array([np.bincount(cell, each) for each in terms]).T
        found += [
            (not is_link, is_link, number, JANUARY + each // 2, bool(each % 2), n, *sums[each])
            for each, n in enumerate(np.bincount(cell))
            if n
        ]
    names = "y x yy xy xx xxx xxxx log_ratio log_appraisal log_ratio_squared log_appraisal_squared"
    return as_columns(found, f"is_price is_link round month is_wild n {names}")


def appraisal_changes(home=(), month=(), appraisal=()):
    last, totals = {}, defaultdict(lambda: np.zeros(4))
    for when, own, value in sorted(zip(month, home, appraisal, strict=True)):
        if own in last and last[own][0] < when:
            change = np.log(value / last[own][1])
            totals[last[own][0], when] += 1, change > 0.005, change < -0.005, np.clip(change, -1, 1)
        last[own] = when, value
    rows = [(0, JANUARY + first, JANUARY + second, *own) for (first, second), own in totals.items()]
    return as_columns(rows, "round first_month second_month n_pairs n_up n_down total_change")
