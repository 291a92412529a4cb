"""What nearby sales add to the trend model: kriging of its residuals, a cell of nearby homes at a time.

A home's own sales never count as its neighbours, so a sale's prediction is as honest as an unsold home's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.valuation.homes import Cells, Homes, in_chunks
from pyhousing.valuation.kernel import Kernel, Points, inverse_of, learn_kernel
from pyhousing.valuation.trend.fit import t_weights
from pyhousing.valuation.trend.model import MARKET, PLACE, TrendModel, features_worth

N_COMPARABLES = 5
# Time grows with the cube of the sales in a pool, and in each block that the kernel is learned from.
_MOST_IN_A_POOL, _N_BLOCKS, _BLOCK_SIZE = 500, 32, 128
# In error scales: how far a residual counts, and beyond which a sale is no comparable.
_CLIPPED, _ODD = 8, 5


@dataclass(frozen=True)
class Kriged:
    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class Neighbors:
    sales: Kriged
    homes: Kriged
    # (homes, comparables): positions among the sales, the best first, and -1 where there are no more.
    comparables: Ints


def find_neighbors(
    trend: TrendModel,
    log_price: Floats,
    parts: Floats,
    homes: Homes,
    home_parts: Floats,
    cells: Cells,
    with_comparables: bool = True,
) -> Neighbors:
    """Predict each sale's and home's residual from its neighbours. The parts of both are the trend model's."""
    sales, scales, scaled = trend.sales, trend.fitted.scales, trend.fitted.scaled_residuals
    residuals = log_price - parts.sum(axis=1) - scales * (scaled - np.clip(scaled, -_CLIPPED, _CLIPPED))
    # The full t weight would discount sales that are only in an expensive or cheap street.
    noise = (scales / np.median(scales)) ** 2 / np.sqrt(t_weights(scaled)) * (1 + (scaled / 12) ** 4)
    own_points, home_points = _points(sales, parts, homes, home_parts)
    of_sales, of_homes = Kriged(*np.zeros((2, len(sales)))), Kriged(*np.zeros((2, len(homes))))
    comparables = np.full((len(homes), N_COMPARABLES if with_comparables else 0), -1)
    members, to_value = cells.rows(cells.of_sales), cells.rows(cells.of_homes)
    for is_mapped in np.unique(cells.is_mapped):
        chosen = np.flatnonzero(cells.is_mapped == is_mapped).tolist()
        sold, listed = (each if is_mapped else each.off_the_map() for each in (own_points, home_points))
        blocks = _blocks(sales, [cells.nearest[cell] for cell in chosen])
        kernel = learn_kernel(sold, residuals, noise, blocks)
        for cell in chosen:
            if not len(members[cell]) + len(to_value[cell]):
                continue
            inside, beyond = np.split(members[cell], [_MOST_IN_A_POOL - len(cells.nearest[cell])])
            rows = np.concatenate([inside, np.setdiff1d(cells.nearest[cell], inside)])
            pool = _Pool(kernel, sold[rows], residuals[rows], noise[rows], sales.home[rows])
            of_sales.mean[inside], of_sales.variance[inside] = pool.left_out(len(inside))
            for some in in_chunks(beyond):
                covariance = kernel.covariance(sold[some], pool.points)
                of_sales.mean[some], of_sales.variance[some] = pool.predict(covariance, sales.home[some])
            is_comparable = _is_latest(sales.home[rows], rows) & (np.abs(scaled[rows]) < _ODD)
            for some in in_chunks(to_value[cell]):
                covariance = kernel.covariance(listed[some], pool.points)
                of_homes.mean[some], of_homes.variance[some] = pool.predict(covariance, homes.home[some])
                if not with_comparables:
                    continue
                cost = _adjustment_variance(home_parts[some], parts[rows], homes.day[some], sales.day[rows])
                cost += 2 * (kernel.variance - covariance)
                cost[~is_comparable | (homes.home[some, None] == pool.home)] = np.inf
                comparables[some] = _cheapest(cost, rows)
    return Neighbors(of_sales, of_homes, comparables)


class _Pool:
    def __init__(self, kernel: Kernel, points: Points, residuals: Floats, noise: Floats, home: Ints) -> None:
        self.points, self.home, self._variance = points, home, kernel.variance
        self._residuals, self._noise = residuals, kernel.noise(noise)
        self._precision = inverse_of(kernel.among(points, noise))[0]
        self._solved = self._precision @ residuals
        # Leaving a home out takes the inverse of its block of the precision.
        self._home_inverses = np.diag(1 / np.diag(self._precision))
        order = np.argsort(home, kind="stable")
        _, starts, counts = np.unique(home[order], return_index=True, return_counts=True)
        for count in np.unique(counts[counts > 1]):
            rows = order[starts[counts == count, None] + np.arange(count)]
            block = rows[:, :, None], rows[:, None, :]
            self._home_inverses[block] = np.linalg.inv(self._precision[block])

    def left_out(self, count: int) -> tuple[Floats, Floats]:
        """Return the mean and variance of the first sales' residuals, less noise, given the other homes'."""
        mean = self._residuals[:count] - self._home_inverses[:count] @ self._solved
        return mean, np.maximum(np.diag(self._home_inverses) - self._noise, 0)[:count]

    def predict(self, covariance: Floats, home: Ints) -> tuple[Floats, Floats]:
        weights = covariance @ self._precision
        own = weights * (home[:, None] == self.home)
        solved = own @ self._home_inverses
        variance = self._variance - np.sum(weights * covariance, axis=1) + np.sum(solved * own, axis=1)
        return covariance @ self._solved - solved @ self._solved, np.maximum(variance, 0)


def _points(sales: Homes, parts: Floats, homes: Homes, home_parts: Floats) -> list[Points]:
    """Return the sales and the homes as points. Numbers become normal scores, so units and outliers do not matter."""
    columns = [
        np.column_stack([each.numbers, features_worth(own)])
        for each, own in [(sales, parts), (homes, home_parts)]
    ]
    for column in range(columns[0].shape[1]):
        known = np.sort(columns[0][:, column][np.isfinite(columns[0][:, column])])
        for values in (each[:, column] for each in columns):
            ranks = np.searchsorted(known, values) + np.searchsorted(known, values, "right")
            values[:] = np.where(np.isnan(values), 0, special.ndtri((ranks / 2 + 0.5) / (len(known) + 1)))
    return [
        Points(np.column_stack([np.nan_to_num(each.place), each.day / 365, scores]), each.codes)
        for each, scores in zip((sales, homes), columns, strict=True)
    ]


def _blocks(sales: Homes, pools: Sequence[Ints]) -> list[Ints]:
    """Choose blocks of sales to learn the kernel from, one for each home, lest it describe homes and not places."""
    count = min(_N_BLOCKS, -(-len(pools) // 2))
    blocks = [pools[int((number + 0.5) * len(pools) / count)][:_BLOCK_SIZE] for number in range(count)]
    return [rows[_is_latest(sales.home[rows], rows)] for rows in blocks]


def _is_latest(home: Ints, rows: Ints) -> Bools:
    """Mark each home's latest sale. `rows` are positions in order of date."""
    order = np.lexsort((rows, home))
    is_latest = np.ones(len(rows), bool)
    is_latest[order[:-1]] = np.diff(home[order]) != 0
    return is_latest


def _adjustment_variance(parts: Floats, others: Floats, day: Ints, other_day: Ints) -> Floats:
    """Return the variance that adjusting a sale adds, if each adjustment may be off by half, and a year by 2%."""
    own, their = (np.delete(each, [MARKET, PLACE], axis=1) for each in (parts, others))
    squares = np.sum(own**2, axis=1)[:, None] + np.sum(their**2, axis=1) - 2 * own @ their.T
    return squares / 4 + 0.02**2 * (day[:, None] - other_day) / 365


def _cheapest(cost: Floats, rows: Ints) -> Ints:
    best = np.full((len(cost), N_COMPARABLES), -1)
    for rank in range(N_COMPARABLES):
        at = np.arange(len(cost)), cost.argmin(axis=1)
        best[:, rank] = np.where(np.isfinite(cost[at]), rows[at[1]], -1)
        cost[at] = np.inf
    return best
