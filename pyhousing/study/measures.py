"""Running one cell of the study, and measuring each estimator with its Monte Carlo error."""

import hashlib
from dataclasses import dataclass

import numpy as np

from pyhousing.numerics.arrays import Floats
from pyhousing.study.batched import estimate
from pyhousing.study.designs import TRUE_SLOPE, Cell, draw

CRITICAL_VALUE = 1.96
_BATCH_CELLS = 1 << 17


@dataclass(frozen=True)
class Measure:
    """One result of a cell.

    Attributes:
        estimator: `fe`, `pd`, or `pd_vs_fe` for the percent change from FE to PD.
        name: `bias`, `mean_abs_error`, or `mean_se_` or `rejection_` followed by a kind of standard error.
        value, mc_error: The mean over the replications, and its Monte Carlo standard error.
    """

    estimator: str
    name: str
    value: float
    mc_error: float


def run_cell(cell: Cell, replications: int, seed: int) -> list[Measure]:
    """Compare fixed effects (FE) with pairwise differences (PD) on simulated samples.

    Args:
        cell: How to draw the samples.
        replications: How many to draw.
        seed: With the cell, it alone fixes the draws.

    Returns:
        Each estimator's bias, accuracy, standard errors and rate of false rejections at 5%.

    Example:
        With clusters of one size, the two estimators agree.

        >>> measures = run_cell(Cell("clustered", np.full(20, 5), 0.5, 0.5), replications=100, seed=1)
        >>> fe, pd = (each.value for each in measures if each.name == "bias")
        >>> abs(fe - pd) < 1e-12
        True
    """
    settings = repr([cell.design, cell.sizes.tolist(), cell.regressor_correlation, cell.error_correlation])
    random = np.random.default_rng([seed, int.from_bytes(hashlib.sha256(settings.encode()).digest()[:8])])
    step = max(_BATCH_CELLS // int(cell.sizes.sum()), 1)
    batches = [
        estimate(*draw(cell, min(step, replications - done), random), cell.sizes)
        for done in range(0, replications, step)
    ]
    outcomes: dict[str, dict[str, Floats]] = {}
    for name in ("fe", "pd"):
        miss = np.concatenate([batch[name].slope for batch in batches]) - TRUE_SLOPE
        outcomes[name] = {"bias": miss, "mean_abs_error": np.abs(miss)}
        for kind in batches[0][name].errors:
            errors = np.concatenate([batch[name].errors[kind] for batch in batches])
            outcomes[name] |= {
                f"mean_se_{kind}": errors,
                f"rejection_{kind}": np.abs(miss) > CRITICAL_VALUE * errors,
            }

    def mc_error(values: Floats) -> float:
        return float(values.std(ddof=1) / np.sqrt(replications))

    measures = [
        Measure(name, key, float(values.mean()), mc_error(values))
        for name, own in outcomes.items()
        for key, values in own.items()
    ]
    for key in (key for key in outcomes["fe"] if key.startswith("mean_")):
        fe, pd = outcomes["fe"][key], outcomes["pd"][key]
        ratio = float(pd.mean() / fe.mean())
        measures.append(
            Measure("pd_vs_fe", key, 100 * (ratio - 1), 100 * mc_error((pd - ratio * fe) / fe.mean()))
        )
    return measures
