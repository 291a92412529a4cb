"""Fitting a hedonic regression in two passes over demeaned rows, with its errors and statistics.

Here and in this package, equations are numbered as in Zhang (2018).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from pyhousing.errors import FitError
from pyhousing.hedonic.bootstrap import wild_bootstrap
from pyhousing.hedonic.box_cox import box_cox
from pyhousing.hedonic.design import Batch, Batches, Design, Key
from pyhousing.hedonic.residuals import ResidualSums
from pyhousing.hedonic.solve import Solution, solve
from pyhousing.inference import INTERCEPT, Coefficients, Resampled, is_exact, uncentring
from pyhousing.numerics.arrays import Floats, Ints
from pyhousing.numerics.linalg import conditioning

# A correlation matrix whose least eigenvalue is under this is singular but for rounding.
_SINGULAR = 1e-11


@dataclass(frozen=True)
class HedonicFit:
    """A fitted hedonic regression.

    Attributes:
        coefficients: The kept terms' estimates and covariance.
        n_obs: The number of sales.
        statistics: R squared and the rest, named as in the table `fit_statistics`.
        dropped: Each collinear term, with the kept terms that it is a combination of.
        level_counts: For each column of codes, the number of sales with each code.
        support: For each categorical term, how many clusters hold its level or, without clusters, how many sales.
        resampled: The bootstrap's p-values and intervals, if there was one.
        effective: For each term, the effective number of clusters or sales that its robust error rests on.
    """

    coefficients: Coefficients
    n_obs: int
    statistics: dict[str, float]
    dropped: dict[str, list[str]]
    level_counts: dict[str, Ints]
    support: dict[str, int]
    resampled: Resampled | None = None
    effective: Floats | None = None


def fit_hedonic(design: Design, batches: Batches, threads: int = 1) -> HedonicFit:
    """Fit a regression with fixed effects by least squares, holding only a few batches of rows at a time.

    Args:
        design: The terms, fixed effects and kind of standard errors.
        batches: A function that starts a pass over the rows. Each batch maps names to arrays. `dense` has a
            column for each variable and then for the outcome, less their means by `design.within`, or else less
            their overall means. `outcome` is not demeaned. Then come the columns that the design names. A `weight`
            is optional, and the means must then be weighted. A pairwise fit needs `size`, the total weight of
            the row's group.
        threads: How many batches to work on at once.

    Returns:
        The coefficients, the fit's statistics, and the terms that were dropped as collinear.

    Example:
        Within each of 100 buildings, the log price rises by 0.8 with the log area.

        >>> from pyhousing.hedonic.design import Variable
        >>> random = np.random.default_rng(1)
        >>> area = random.normal(4, 0.3, (100, 5))
        >>> price = 0.8 * area + random.normal(9, 1, (100, 1)) + random.normal(0, 0.02, (100, 5))
        >>> dense = np.column_stack([(each - each.mean(axis=1)[:, None]).ravel() for each in (area, price)])
        >>> batch = {"dense": dense, "outcome": price.ravel(), "building": np.repeat(np.arange(100), 5)}
        >>> fit = fit_hedonic(Design([Variable("area")], within=Key("building", 100)), lambda: [batch])
        >>> fit.coefficients.terms, fit.coefficients.estimate.round(1).tolist()
        (['area'], [0.8])
    """
    solution, batches, to_terms = _solve_accurately(design, batches, threads)
    counts = solution.moments.counts
    n_obs, n_terms = counts.n_obs, len(solution.terms)

    def n_levels(key: Key) -> int:
        return int(np.count_nonzero(counts.by_level[key.column]))

    levels = {key.column: n_levels(key) for key in design.effects}
    n_parameters = n_terms + bool(levels) + sum(count - 1 for count in levels.values())
    if n_obs <= n_parameters:
        raise FitError(
            f"{n_obs:,} sales cannot estimate {n_parameters:,} terms and effects. Use fewer, or more sales."
        )

    sums = ResidualSums(design, batches, solution, threads)
    statistics: dict[str, float] = {"n_obs": n_obs, "n_terms": n_terms, "rmse": np.sqrt(sums.squares / n_obs)}
    residual_df = degrees = n_obs - n_parameters
    statistics["residual_variance"] = sums.squares / residual_df
    correction = sums.scaled_squares / residual_df if design.errors == "iid" else n_obs / residual_df
    if design.cluster:
        n_clusters = min(map(n_levels, design.clusters))
        if n_clusters < 2:
            raise FitError("Clustered errors need at least two clusters. Set `errors: robust`.")
        counted = n_parameters - sum(levels[column] - 1 for column in counts.nested_effects(*design.clusters))
        correction = n_clusters / (n_clusters - 1) * (n_obs - 1) / (n_obs - counted)
        degrees, statistics["n_clusters"] = n_clusters - 1, n_clusters
    has_noise = not is_exact(sums.squares, sums.raw_squares)
    covariance = sums.covariance * (correction if has_noise else np.nan)
    coefficients = Coefficients(solution.terms, solution.estimate, covariance, degrees)
    statistics |= _joint_test(coefficients)
    coefficients = coefficients.mixed(to_terms)
    centres = {} if design.within else {variable.name: variable.mean for variable in design.variables}
    means = np.array([centres.get(term, 0.0) for term in solution.terms])
    if not design.within:
        coefficients = coefficients.uncentred(means, design.outcome_mean)
    resampled = None
    if design.bootstrap and has_noise:
        contrasts = uncentring(means) @ to_terms
        resampled = wild_bootstrap(design, batches, solution, contrasts, coefficients.estimate)
    if design.box_cox and has_noise:
        statistics |= box_cox(design, batches, residual_df, threads)

    if not is_exact(sums.total_squares, sums.raw_squares):
        unexplained = sums.weighted_squares / sums.total_squares
        statistics |= {
            "r_squared": 1 - unexplained,
            "adjusted_r_squared": 1 - unexplained * (n_obs - 1) / residual_df,
        }
    if design.within and not is_exact(solution.within_squares, sums.raw_squares):
        unexplained = sums.weighted_squares / solution.within_squares
        statistics |= {
            "within_r_squared": 1 - unexplained,
            "adjusted_within_r_squared": 1 - unexplained * (residual_df + n_terms) / residual_df,
        }
    if design.group:
        sizes = counts.by_level[design.group.column]
        statistics |= {
            "n_groups": int(np.count_nonzero(sizes)),
            "unbalancedness": unbalancedness(sizes[sizes > 0]),
            "nugget_effect_before": sums.outcome_pairs.nugget_effect(sizes),
            "nugget_effect_after": sums.residual_pairs.nugget_effect(sizes),
        }
    return HedonicFit(
        coefficients,
        n_obs,
        statistics,
        solution.dropped,
        counts.by_level,
        solution.support,
        resampled,
        sums.effective,
    )


def _solve_accurately(design: Design, batches: Batches, threads: int) -> tuple[Solution, Batches, Floats]:
    """Solve, and solve again on orthogonalised columns if some are nearly collinear, as the powers of a year are.

    Return the solution, the batches that it is for, and the matrix from its estimates to the terms as written.
    """
    solution, names = solve(design, batches, threads), [variable.name for variable in design.variables]
    transform = conditioning(
        solution.moments.dense_dense[:-1, :-1],
        (batch["dense"][:, :-1] * np.sqrt(design.weights(batch))[:, None] for batch in batches()),
        np.isin(names, solution.terms),
        solution.moments.total_weight * np.array([variable.mean for variable in design.variables]) ** 2,
    )
    if transform is None:
        return solution, batches, np.eye(len(solution.terms))
    with_outcome = linalg.block_diag(transform, 1)

    def orthogonalised() -> Iterator[Batch]:
        return ({**batch, "dense": batch["dense"] @ with_outcome} for batch in batches())

    del solution
    solution = solve(design, orthogonalised, threads)
    to_terms = np.eye(len(solution.terms))
    kept = [i for i, name in enumerate(names) if name in solution.terms]
    positions = [solution.terms.index(names[i]) for i in kept]
    to_terms[np.ix_(positions, positions)] = transform[np.ix_(kept, kept)]
    return solution, orthogonalised, to_terms


def unbalancedness(sizes: Ints) -> float:
    """Return Ahrens and Pincus's measure (eq. 2.10): 1 for equal groups, nearer 0 the more they differ."""
    return float(1 / (sizes.mean() * (1 / sizes).mean()))


def _joint_test(coefficients: Coefficients) -> dict[str, float]:
    """Return the Wald F test that every slope is zero. Too few clusters leave it undefined."""
    slopes = [i for i, term in enumerate(coefficients.terms) if term != INTERCEPT]
    errors = coefficients.std_error[slopes]
    if not slopes or not (errors > 0).all():
        return {}
    correlation = coefficients.covariance[np.ix_(slopes, slopes)] / np.outer(errors, errors)
    if np.linalg.eigvalsh(correlation)[0] < _SINGULAR:
        return {}
    ratios = coefficients.statistic[slopes]
    f = float(ratios @ np.linalg.solve(correlation, ratios)) / len(slopes)
    return {
        "f_statistic": f,
        "f_p_value": float(special.fdtrc(len(slopes), coefficients.degrees_of_freedom, f)),
    }
