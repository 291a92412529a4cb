"""A hedonic regression without its outliers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyhousing.hedonic.design import Batch, Batches, Design, n_rows
from pyhousing.hedonic.fit import HedonicFit, fit_hedonic
from pyhousing.hedonic.partialled import Partialled
from pyhousing.hedonic.solve import solve
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.codes import summing_matrix
from pyhousing.numerics.wild import trim_outliers


def fit_robust(design: Design, batches: Batches, threads: int = 1) -> HedonicFit:
    """Fit the regression without its outliers. Every pass must give the rows in the same order.

    The `rmse` counts each outlier as a residual at the cut.
    """
    whole = fit_hedonic(design, batches, threads)
    plain = design.without_errors()
    groups = np.concatenate([design.groups(batch) for batch in batches()])
    given = np.concatenate([plain.weights(batch) for batch in batches()])
    # A group's mean takes up part of each residual, and of a pair's, half.
    shrinkage = np.sqrt(1 - 1 / np.maximum(np.bincount(groups), 2))[groups]

    def residuals_given(weights: Floats) -> Floats:
        weighted = _reweighted(plain, batches, groups, given * weights)
        solution = solve(plain, weighted, threads)
        residuals = Partialled(plain, solution, solution.bread[:, :0])
        return np.concatenate([*map(residuals, weighted())])[:, 0] / shrinkage

    n_other_effects = sum(np.count_nonzero(whole.level_counts[key.column]) - 1 for key in design.absorbed)
    degrees = whole.n_obs - len(whole.coefficients.terms) - int(n_other_effects)
    trimmed = trim_outliers(residuals_given, np.zeros(whole.n_obs, np.int8), degrees)
    is_kept = trimmed.is_kept & (np.bincount(groups, trimmed.is_kept)[groups] > 1)
    fitted = (
        whole
        if is_kept.all()
        else fit_hedonic(design, _reweighted(design, batches, groups, given * is_kept), threads)
    )
    return replace(
        fitted,
        coefficients=replace(
            fitted.coefficients, covariance=fitted.coefficients.covariance * trimmed.variance_factor
        ),
        statistics=fitted.statistics
        | {
            "rmse": fitted.statistics["rmse"] * np.sqrt(trimmed.noise_factor),
            "residual_variance": fitted.statistics["residual_variance"] * trimmed.noise_factor,
        },
    )


def _reweighted(design: Design, batches: Batches, groups: Ints, weights: Floats) -> Batches:
    """Return the rows whose weight is positive, demeaned again with these weights."""

    def with_rows() -> Iterator[tuple[Batch, slice]]:
        start = 0
        for batch in batches():
            yield batch, slice(start, start := start + n_rows(batch))

    totals = np.bincount(groups, weights)
    means = np.zeros((len(totals), len(design.variables) + 1))
    for batch, rows in with_rows() if design.within else ():
        present, summing = summing_matrix(groups[rows], weights[rows])
        means[present] += summing @ batch["dense"]
    means /= np.maximum(totals, np.finfo(float).tiny)[:, None]

    def reweighted() -> Iterator[Batch]:
        for batch, rows in with_rows():
            own = {
                "dense": batch["dense"] - means[groups[rows]],
                "size": totals[groups[rows]],
                "weight": weights[rows],
            }
            if (has_weight := weights[rows] > 0).all():
                yield {**batch, **own}
            elif has_weight.any():
                yield {name: values[has_weight] for name, values in {**batch, **own}.items()}

    return reweighted
