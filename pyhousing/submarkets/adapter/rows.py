"""Submarkets' equations and the choice of their number as rows of results."""

import numpy as np

from pyhousing.core.report.sentences import counted
from pyhousing.core.results import NO_NOISE, Result
from pyhousing.core.tables import columns
from pyhousing.numerics.arrays import Floats
from pyhousing.sales.plain_names import some_terms
from pyhousing.submarkets.equations import fit_submarkets
from pyhousing.submarkets.fit import Submarkets
from pyhousing.submarkets.holdout import is_better
from pyhousing.submarkets.sample import Sample

# A smaller cut in held-out error is of no practical use, however sure it is.
_LEAST_GAIN = 0.01

SUBMARKET_PARTS = {
    "assignments": columns(int="_position submarket k_means_cluster", float="probability", text="area"),
    "equations": columns(
        int="submarket n_obs", text="term flag", float="estimate std_error conf_low conf_high"
    ),
    "selection": columns(
        int="n_submarkets",
        float="rmse aic bic holdout_rmse pooled_holdout_rmse k_means_holdout_rmse local_level_holdout_rmse",
        bool="is_chosen",
    ),
}


def add_equations(sample: Sample, submarkets: Submarkets, names: list[str], result: Result) -> None:
    outcome = sample.outcome - sample.pooled_parts(np.arange(len(sample.outcome)))[0]
    assert submarkets.membership is not None and submarkets.unit is not None
    equations, overlap = fit_submarkets(
        sample.regressors, outcome, names, submarkets.membership, submarkets.unit, sample.effects.shape[1]
    )
    flag = "overlapping" if overlap else None
    if overlap:
        result.warnings.append(
            "The submarkets overlap so much that their equations' intervals are only rough."
        )
    if np.isnan(equations[0].covariance).all():
        flag = "no_interval"
        result.warnings.append(NO_NOISE)
    for number, fitted in enumerate(equations):
        members = submarkets.assignment == number
        low, high = fitted.interval
        result.add(
            "equations",
            submarket=number + 1,
            n_obs=int(members.sum()),
            term=list(fitted.terms),
            estimate=fitted.estimate,
            std_error=fitted.std_error,
            conf_low=low,
            conf_high=high,
            flag=flag,
        )
        if dropped := [f"{name}[{number + 1}]" for name in names if name not in fitted.terms]:
            result.add("dropped_terms", term=dropped, reason="constant or collinear within the submarket")
            result.notes.append(f"Not estimable: {some_terms(dropped)}.")


def add_selection(submarkets: Submarkets, has_areas: bool, result: Result) -> None:
    def rmse(errors: Floats | None) -> float:
        return np.nan if errors is None else float(np.sqrt(np.mean(errors**2)))

    held_out, pooled = submarkets.held_out, rmse(submarkets.held_out.submarkets[1])
    for count, scores in submarkets.scores.items():
        result.add(
            "selection",
            n_submarkets=count,
            holdout_rmse=rmse(held_out.submarkets.get(count)),
            pooled_holdout_rmse=pooled,
            k_means_holdout_rmse=rmse(held_out.k_means.get(count)),
            local_level_holdout_rmse=rmse(held_out.local_level),
            is_chosen=count == submarkets.count,
            **scores,
        )
    assert held_out.local_level is not None
    own = held_out.submarkets[submarkets.count]
    local = "an effect for each area" if has_areas else "the nearest sales' level"
    baselines = {"one equation": held_out.submarkets[1], f"one equation with {local}": held_out.local_level}
    name, baseline = min(baselines.items(), key=lambda item: rmse(item[1]))
    found, error, other = counted(submarkets.count, "submarket"), rmse(own), rmse(baseline)
    result.notes.append(f"{found}, with held-out error {error:.3g} against {other:.3g} for {name}.")
    if submarkets.count > 1 and not (is_better(own, baseline) and error < (1 - _LEAST_GAIN) * other):
        is_levels = has_areas and baseline is held_out.local_level
        advice = " To seek differences in slopes alone, add the area to `absorb`." * is_levels
        result.warnings.append(
            f"The submarkets do not clearly predict held-out sales better than {name}.{advice}"
        )
