"""Box and Cox's (1964) test of functional form: which power of the price does the equation suit?"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from pyhousing.hedonic.design import Batch, Batches, Design, n_rows
from pyhousing.hedonic.solve import solve
from pyhousing.numerics.arrays import Floats

# The usual range to search: from the inverse square to the square.
_POWERS = (-2.0, 2.0)


def box_cox(design: Design, batches: Batches, degrees: int, threads: int) -> dict[str, float]:
    """Return the best power, and likelihood-ratio tests of power 0 (the log outcome) and power 1 (the price)."""
    from scipy import optimize

    plain = design.without_errors()
    total, count = np.sum([(batch["outcome"].sum(), n_rows(batch)) for batch in batches()], axis=0)
    n_groups = design.within.size if design.within else 1

    def deviance(power: float) -> float:
        def transformed(batch: Batch) -> Floats:
            # Dividing by the geometric mean makes the Jacobian 1.
            logs = batch["outcome"] - total / count
            return np.asarray(logs * special.exprel(power * logs))

        sums = np.zeros((2, n_groups))
        for batch in batches():
            weights = plain.weights(batch)
            sums += [
                np.bincount(plain.groups(batch), each, n_groups)
                for each in (weights * transformed(batch), weights)
            ]
        means = sums[0] / np.maximum(sums[1], np.finfo(float).tiny)

        def with_outcome() -> Iterator[Batch]:
            for batch in batches():
                outcome = transformed(batch) - means[plain.groups(batch)]
                yield {**batch, "dense": np.column_stack([batch["dense"][:, :-1], outcome])}

        squares = solve(plain, with_outcome, threads).residual_squares
        return degrees * float(np.log(max(squares, np.finfo(float).tiny)))

    best = optimize.minimize_scalar(deviance, bounds=_POWERS, options={"xatol": 1e-4})
    found = {"box_cox_lambda": best.x}
    for name, power in [("log", 0), ("linear", 1)]:
        ratio = max(deviance(power) - best.fun, 0)
        found |= {f"box_cox_{name}": ratio, f"box_cox_{name}_p_value": special.chdtrc(1, ratio)}
    return found
