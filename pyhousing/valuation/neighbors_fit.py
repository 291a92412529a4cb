"""Fitting the neighbours' stage: the kernels, each pool's weights, and each sale's mean given the other homes'."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import rows_by_code
from pyhousing.numerics.parallel import map_in_order
from pyhousing.valuation.cells import Cells
from pyhousing.valuation.homes import Homes, in_chunks
from pyhousing.valuation.kernel import Kernel
from pyhousing.valuation.kernel_fit import learn_kernel
from pyhousing.valuation.neighbors import (
    Evidence,
    Kriged,
    Neighbors,
    Scores,
    scored_columns,
    solved_pools,
    variance_left,
)
from pyhousing.valuation.trend.fit import t_weights

# Time grows with the cube of the sales in each block that the kernel is learned from.
_N_BLOCKS, _BLOCK_SIZE = 32, 128
# In error scales: how far a residual counts.
_CLIPPED = 8
# A number's normal scores are exact at these shares of the sales, and straight in between.
_SCORED_SHARES = special.ndtr(np.linspace(-4, 4, 161))


def fit_neighbors(
    sales: Homes,
    parts: Floats,
    residuals: Floats,
    errors: tuple[Floats, Floats],
    cells: Cells,
    of_sales: Ints,
    monotone: Sequence[int] = (),
    needs_line: bool = True,
    threads: int = 1,
) -> tuple[Neighbors, Kriged]:
    """Fit the kriging of the trend model's `residuals`, and return it with what it says of the sales.

    `errors` are each sale's error scale, and its error in such scales. Without `needs_line`, homes off the map can be
    valued only if some sales are off it too.
    """
    scales, scaled = errors
    residuals = residuals - scales * (scaled - np.clip(scaled, -_CLIPPED, _CLIPPED))
    # The full t weight would discount sales that are only in an expensive or cheap street.
    noise = (scales / np.median(scales)) ** 2 / np.sqrt(t_weights(scaled)) * (1 + (scaled / 12) ** 4)
    left_out = np.array(monotone, np.int64)
    scores = Scores(left_out, [_score_table(values) for values in scored_columns(sales, parts, left_out)])
    kriged, members = Kriged(*np.zeros((2, len(sales)))), rows_by_code(of_sales, len(cells))
    spaces = {True: np.arange(cells.n_mapped), False: np.arange(cells.n_mapped, len(cells))}
    if not cells.n_mapped:
        del spaces[True]
    elif not needs_line and of_sales.max() < cells.n_mapped:
        del spaces[False]
    evidence = {
        is_mapped: Evidence(scores.points(sales, parts, is_mapped), residuals, noise, sales.home)
        for is_mapped in spaces
    }

    def learn(is_mapped: bool) -> Kernel:
        blocks = _blocks(sales.home, cells, spaces[is_mapped])
        return learn_kernel(evidence[is_mapped].points, residuals, noise, blocks)

    kernels = dict(zip(spaces, map_in_order(learn, spaces, threads), strict=True))

    def solve(chosen: Ints) -> list[Floats]:
        """Krige these cells' own sales, and return their pools' weights."""
        is_mapped, pools, weights = bool(chosen[0] < cells.n_mapped), cells.pools(chosen), []
        kernel, sold = kernels[is_mapped], evidence[is_mapped]
        for cell, rows, pool in zip(chosen, pools, solved_pools(kernel, sold, pools), strict=True):
            weights.append(pool.weights())
            for some in in_chunks(members[cell]):
                is_same = some[:, None] == rows
                if is_same.any(axis=1).all():
                    # The noise in these rows is the homes' own, which is left out with their sales.
                    covariance = pool.covariance[is_same.argmax(axis=1)]
                else:
                    covariance = kernel.covariance(
                        sold.points[some], sold.points, np.tile(rows, (len(some), 1))
                    )
                kriged.mean[some] = pool.means(covariance, sales.home[some])
                is_own = sales.home[some, None] == pool.home
                kriged.variance[some] = variance_left(kernel, covariance, noise[rows], is_own)
        return weights

    n_stored = cells.n_mapped or len(cells)
    needed = np.union1d(np.arange(n_stored), of_sales)
    solved = map_in_order(solve, [needed[rows] for rows in cells.chunks(needed, 32)], threads)
    weights = np.array([each for some in solved for each in some][:n_stored])
    return Neighbors(
        kernels.get(True), kernels.get(False), scores, residuals, noise, kriged.mean, weights
    ), kriged


def _score_table(values: Floats) -> Floats:
    # Rounding keeps homes of the same features tied, whatever the last bits of their worth.
    known = np.sort(values[np.isfinite(values)].round(9))
    if not len(known):
        return np.zeros((2, 1))
    knots = np.unique(np.quantile(known, _SCORED_SHARES, method="nearest"))
    ranks = np.searchsorted(known, knots) + np.searchsorted(known, knots, "right")
    return np.array([knots, special.ndtri((ranks / 2 + 0.5) / (len(known) + 1))])


def _blocks(home: Ints, cells: Cells, chosen: Ints) -> list[Ints]:
    """Choose blocks of sales to learn the kernel from, one for each home, lest it describe homes and not places."""
    count = min(_N_BLOCKS, -(-len(chosen) // 2))
    pools = cells.pools(chosen[((np.arange(count) + 0.5) * len(chosen) / count).astype(int)])
    latest_first = np.sort(pools[:, :_BLOCK_SIZE], axis=1)[:, ::-1]
    return [np.sort(rows[np.unique(home[rows], return_index=True)[1]]) for rows in latest_first]
