"""Solving a regression whose numeric terms are nearly collinear, as the powers of a year are."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from pyhousing.errors import FitError
from pyhousing.hedonic.design import Batch, Batches, Design
from pyhousing.hedonic.moments import Moments, accumulate
from pyhousing.hedonic.solve import Solution, solve
from pyhousing.numerics.arrays import Floats
from pyhousing.numerics.linalg import conditioning


@dataclass(frozen=True)
class Solved:
    batches: Batches
    moments: Moments
    solution: Solution
    # From the estimates for these batches' columns to those for the terms as they were written.
    mixing: Floats


def solve_conditioned(design: Design, batches: Batches, threads: int) -> Solved:
    """Solve the regression, and solve it again on better-conditioned columns if some are nearly collinear."""
    moments = accumulate(design, batches, threads)
    if not moments.tally.n_obs:
        raise FitError("No sales are left to fit.")
    solution, names = solve(design, moments), [variable.name for variable in design.variables]
    found = conditioning(
        moments.dense_dense[:-1, :-1],
        (batch["dense"][:, :-1] * np.sqrt(design.weights(batch))[:, None] for batch in batches()),
        np.isin(names, solution.terms),
        moments.total_weight * np.array([variable.mean for variable in design.variables]) ** 2,
    )
    if found is None:
        return Solved(batches, moments, solution, np.eye(len(solution.terms)))
    columns = linalg.block_diag(found, 1)

    def mixed() -> Iterator[Batch]:
        return ({**batch, "dense": batch["dense"] @ columns} for batch in batches())

    moments = accumulate(design, mixed, threads)
    solution = solve(design, moments)
    mixing = np.eye(len(solution.terms))
    kept = [i for i, name in enumerate(names) if name in solution.terms]
    places = [solution.terms.index(names[i]) for i in kept]
    mixing[np.ix_(places, places)] = columns[np.ix_(kept, kept)]
    return Solved(mixed, moments, solution, mixing)
