"""From cross-products to coefficients: remove the absorbed effects, drop collinear terms, solve."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from pyhousing.errors import FitError
from pyhousing.hedonic.design import MAX_TERMS, Batches, Design, too_many_terms
from pyhousing.hedonic.moments import Moments, accumulate
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.linalg import COLLINEAR, conjugate_gradients, independent_columns

# Beyond this many absorbed levels, conjugate gradients replace a dense factorisation, whose time is cubic.
MAX_DIRECT_LEVELS = 1_500


@dataclass(frozen=True)
class Solution:
    moments: Moments
    terms: list[str]
    estimate: Floats
    # The inverse of the kept terms' cross-products.
    bread: Floats
    # The outcome's weighted sum of squares once all effects are removed.
    within_squares: float
    # Each dropped term, with the kept terms that it is a combination of.
    dropped: dict[str, list[str]]
    support: dict[str, int]
    # The kept terms and `y`, free of all effects, are D @ from_dense + demeaned Z @ from_sparse.
    from_dense: Floats
    from_sparse: Floats
    residual_squares: float


def solve(design: Design, batches: Batches, threads: int) -> Solution:
    """Return the least-squares solution, from one pass over the rows."""
    moments = accumulate(design, batches, threads)
    if not moments.counts.n_obs:
        raise FitError("No sales are left to fit.")
    n_dense, offsets = len(design.variables) + 1, design.offsets
    names, positions = _candidates(design, moments)
    if len(names) > MAX_TERMS:
        raise too_many_terms(len(names))
    columns = np.array([*positions, n_dense - 1])
    is_dense = columns < n_dense
    dense, coded = columns[is_dense], columns[~is_dense] - n_dense

    def with_sparse(rows: Ints) -> Floats:
        products = np.empty((len(rows), len(columns)))
        products[:, is_dense] = moments.sparse_dense[np.ix_(rows, dense)]
        products[:, ~is_dense] = moments.within_gram(rows, coded)
        return products

    gram, sizes = np.empty((len(columns), len(columns))), np.empty(len(columns))
    gram[~is_dense] = with_sparse(coded)
    gram[:, ~is_dense] = gram[~is_dense].T
    gram[np.ix_(is_dense, is_dense)] = moments.dense_dense[np.ix_(dense, dense)]
    # Demeaning a column that is constant in its groups leaves rounding error, which must count as zero.
    means = np.array([*(variable.mean for variable in design.variables), design.outcome_mean])
    total_weight = max(moments.group_weights.sum(), moments.counts.n_obs)
    sizes[is_dense] = np.maximum(np.diag(moments.dense_dense), 1e-14 * total_weight * means**2)[dense]
    sizes[~is_dense] = moments.sparse_sparse.diagonal()[coded]

    levels = _varying_levels(moments, np.arange(offsets[len(design.all_blocks)], offsets[-1]))
    products = with_sparse(levels)
    effects = _solve_effects(moments, levels, products, sizes)
    gram -= products.T @ effects

    independent = independent_columns(gram[:-1, :-1], sizes[:-1])
    if not len(independent.kept):
        raise FitError(
            "No term varies once the effects are removed. Add regressors that differ within a group."
        )
    kept = np.append(independent.kept, len(columns) - 1)
    selection = np.zeros((n_dense + offsets[-1], len(kept)))
    selection[columns[kept], np.arange(len(kept))] = 1
    selection[n_dense + levels] = -effects[:, kept]
    estimate = independent.inverse @ gram[independent.kept, -1]
    return Solution(
        moments=moments,
        terms=[names[i] for i in independent.kept],
        estimate=estimate,
        bread=independent.inverse,
        within_squares=float(gram[-1, -1]),
        dropped={names[i]: [names[j] for j in others] for i, others in independent.dropped.items()},
        support={
            names[i]: int(moments.counts.support[columns[i] - n_dense]) for i in np.flatnonzero(~is_dense)
        },
        from_dense=selection[:n_dense],
        from_sparse=selection[n_dense:],
        residual_squares=float(gram[-1, -1] - estimate @ gram[independent.kept, -1]),
    )


def _candidates(design: Design, moments: Moments) -> tuple[list[str], list[int]]:
    """Return the terms in the order they are tested, with their positions in [D, Z]."""
    n_dense, n_leading = len(design.variables) + 1, len(design.leading_blocks)
    groups = [
        [(name, n_dense + offset + cell) for cell, name in block.terms(moments.counts.by_level).items()]
        for block, offset in zip(design.all_blocks, design.offsets.tolist(), strict=False)
    ]
    groups.insert(n_leading, [(variable.name, i) for i, variable in enumerate(design.variables)])
    terms = [term for group in groups for term in group]
    return [name for name, _ in terms], [position for _, position in terms]


def _varying_levels(moments: Moments, levels: Ints) -> Ints:
    """Leave out absorbed levels that are empty, or that the groups already account for."""
    varies = moments.within_squares(levels) > COLLINEAR * moments.sparse_sparse.diagonal()[levels]
    return np.extract(varies, levels)


def _solve_effects(moments: Moments, levels: Ints, products: Floats, sizes: Floats) -> Floats:
    """Regress every column on the absorbed dummies. They are collinear, so any solution serves."""
    if not len(levels):
        return products
    if len(levels) > MAX_DIRECT_LEVELS:
        raw, means = moments.sparse_sparse[levels][:, levels], moments.group_means[:, levels]

        def multiply(vectors: Floats) -> Floats:
            return np.asarray(raw @ vectors - means.T @ (moments.group_weights[:, None] * (means @ vectors)))

        return conjugate_gradients(multiply, moments.within_squares(levels), products, sizes)
    scale = np.sqrt(moments.sparse_sparse.diagonal()[levels])
    gram = moments.within_gram(levels, levels) / np.outer(scale, scale)
    factor, order, rank, _ = linalg.lapack.dpstrf(gram, tol=COLLINEAR)
    kept = order[:rank] - 1
    effects = np.zeros_like(products)
    effects[kept] = linalg.cho_solve((factor[:rank, :rank], False), (products / scale[:, None])[kept])
    return np.asarray(effects / scale[:, None])
