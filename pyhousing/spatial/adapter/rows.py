"""A spatial fit's coefficients, diagnostics and impacts as rows of results."""

import numpy as np
from scipy import sparse

from pyhousing.core.results import FEW_CLUSTERS, NO_NOISE, Result
from pyhousing.core.tables import columns
from pyhousing.errors import some
from pyhousing.inference import INTERCEPT, Band, Coefficients
from pyhousing.inference.concentration import ENOUGH
from pyhousing.numerics.arrays import Floats
from pyhousing.sales.plain_names import some_terms
from pyhousing.spatial.adapter.design import ONE_YEAR, Design
from pyhousing.spatial.adapter.first_stages import add_first_stages
from pyhousing.spatial.config import WITHOUT_WEIGHTS
from pyhousing.spatial.error_process import RHO_BOUND
from pyhousing.spatial.estimators import SpatialFit
from pyhousing.spatial.impacts import impacts
from pyhousing.spatial.plan import SpatialPlan

# Staiger and Stock's rule of thumb for weak instruments.
WEAK_F = 10
# Terms that are under this share of the sales change a standard error by under 1%.
_FEW_TERMS = 0.02
# With more effects per sale, rho is mostly their correction.
_MOST_EFFECTS = 0.2
# Stricter than the usual 5%, since a rejection flags the estimates.
_OVERID_LEVEL = 0.01
LAG, RHO = "spatial_lag", "spatial_error"

SPATIAL_PARTS = {
    "impacts": columns(text="term impact flag", float="estimate conf_low conf_high"),
    "first_stages": columns(text="endogenous term", float="estimate std_error"),
    "settings": columns(text="estimator", int="k"),
}


def report(
    fit: SpatialPlan, design: Design, fitted: SpatialFit, weights: sparse.csr_array | None, result: Result
) -> None:
    """Add the fit's coefficients, impacts, first stages and statistics, with what casts doubt on them."""
    names = [*design.names, LAG][: len(fitted.estimate)]
    coefficients, effective = _coefficients(fit, design, fitted, names)
    flags = _check_clusters(design, coefficients, effective, result) | _check_dropped(fit, design, result)
    flags |= _check_instruments(design, fitted, names, result)
    if names[-1] == LAG and abs(fitted.estimate[-1]) >= 1:
        flags[LAG] = "unstable"
        result.warnings.append(
            f"The spatial lag is {fitted.estimate[-1]:.2f}, outside -1 to 1, so impacts are withheld."
        )
    result.add_coefficients(coefficients, [flags.get(term) for term in coefficients.terms])
    if fitted.rho is not None:
        if at_bound := abs(fitted.rho) >= RHO_BOUND:
            result.warnings.append("The spatial error is at its bound, so the model does not fit these data.")
        rho = Coefficients([RHO], np.array([fitted.rho]), np.array([[fitted.rho_variance]]), np.inf)
        # An error in the lag carries over to rho.
        inherited = flags.get(LAG) if flags.get(LAG) in ("weak_instruments", "unstable") else None
        n_effects = design.data.exogenous.n_coded
        if has_many_effects := n_effects > _MOST_EFFECTS * len(design.data.outcome):
            result.warnings.append(
                f"With {n_effects:,} effects, the spatial error is mostly a correction for them, which assumes "
                "that all sales are equally noisy. Use coarser effects."
            )
        result.add_coefficients(
            rho, "unstable" if at_bound else "many_effects" if has_many_effects else inherited
        )
    # Of a sensitivity fit, only the coefficients are read.
    if fit.sensitivity_of:
        return
    if fitted.is_projected:
        result.notes.append("The spatial error is corrected for the fitted effects.")
    lag = (LAG, weights) if names[-1] == LAG and weights is not None else None
    if lag:
        _add_impacts(coefficients, lag[1], flags, result)
    add_first_stages(design, fitted, lag, result)
    assert fitted.first
    outcome, residuals = design.data.outcome, fitted.last.residuals
    explained = fitted.first.regressors @ fitted.estimate
    statistics = {
        "r_squared": 1 - np.sum((outcome - explained) ** 2) / np.sum((outcome - outcome.mean()) ** 2),
        "pseudo_r_squared": np.corrcoef(outcome, explained)[0, 1] ** 2 if np.ptp(explained) else 0,
        "n_obs": len(residuals),
        "rmse": np.sqrt(np.mean(residuals**2)),
    }
    n_clusters = design.data.errors.n_clusters
    result.add_statistics(statistics | fitted.tests | ({"n_clusters": n_clusters} if n_clusters else {}))


def _coefficients(
    fit: SpatialPlan, design: Design, fitted: SpatialFit, names: list[str | None]
) -> tuple[Coefficients, Floats]:
    """Return the named terms, and how many clusters or sales each error rests on."""
    shown, errors = np.flatnonzero([name is not None for name in names]), design.data.errors
    n, k = len(design.data.outcome), len(names)
    correction, degrees = n / (n - k), float(n - k)
    if fit.settings.estimator not in WITHOUT_WEIGHTS:
        # As in spreg, a few terms cost no degrees of freedom. Effects always do.
        counted = k if k > _FEW_TERMS * n else k - len(shown)
        correction, degrees = n / (n - counted), np.inf
    if g := errors.n_clusters:
        correction, degrees = g / (g - 1) * (n - 1) / (n - k + design.n_nested), g - 1
    influence, residuals = fitted.last.influence(shown), fitted.last.residuals
    covariance, mixing = correction * errors.variance(influence, residuals), np.eye(k)
    mixing[: len(design.names), : len(design.names)] = design.mixing
    found = Coefficients([str(names[i]) for i in shown], fitted.estimate[shown], covariance, degrees)
    found = found.mixed(mixing[np.ix_(shown, shown)])
    if names[0] == INTERCEPT:
        found = found.uncentred(np.append(design.means, design.outcome_mean)[shown], design.outcome_mean)
    return found, errors.effective(influence, residuals)


def report_exact(design: Design, estimate: Floats, result: Result) -> None:
    """Report a fit with no noise, which has no standard errors and no spatial process."""
    shown = np.flatnonzero([name is not None for name in design.names])
    unknown = np.full((len(shown),) * 2, np.nan)
    found = Coefficients(
        [str(design.names[i]) for i in shown], (design.mixing @ estimate)[shown], unknown, np.inf
    )
    if design.names[0] == INTERCEPT:
        found = found.uncentred(design.means[shown], design.outcome_mean)
    result.add_coefficients(found, "no_interval")
    result.warnings.append(NO_NOISE)


def _check_dropped(fit: SpatialPlan, design: Design, result: Result) -> dict[str, str]:
    if dropped := design.dropped:
        reasons = [
            f"collinear with {some({n or 'the effects': 0 for n in others}) or 'a constant'}"
            for others in dropped.values()
        ]
        result.add("dropped_terms", term=list(dropped), reason=reasons)
        result.warnings.append(f"Dropped as collinear: {some_terms(dropped)}. See `dropped_terms`.")
    if set(fit.zones) & set(dropped):
        result.warnings.append(ONE_YEAR)
    if design.redundant_instruments:
        result.warnings.append(
            f"Instruments dropped as collinear: {some_terms(design.redundant_instruments)}."
        )
    return {name: "aliased" for others in dropped.values() for name in others if name}


def _check_clusters(
    design: Design, coefficients: Coefficients, effective: Floats, result: Result
) -> dict[str, str]:
    n_clusters = design.data.errors.n_clusters
    if (n_clusters or FEW_CLUSTERS) < FEW_CLUSTERS:
        result.warnings.append(f"With under {FEW_CLUSTERS} clusters, clustered errors are too small.")
        return dict.fromkeys(coefficients.terms, "few_clusters")
    narrow = [term for term, count in zip(coefficients.terms, effective, strict=True) if count < ENOUGH]
    result.doubt_intervals(len(narrow), len(effective), "term", bool(n_clusters))
    return dict.fromkeys(narrow, "few_clusters" if n_clusters else "few_sales")


def _check_instruments(
    design: Design, fitted: SpatialFit, names: list[str | None], result: Result
) -> dict[str, str]:
    strengths = dict(
        zip(map(str, names[design.data.exogenous.n_columns :]), fitted.first_stage_f, strict=True)
    )
    result.add_statistics({f"first_stage_f[{term}]": f for term, f in strengths.items()})
    if weak := {term: f for term, f in strengths.items() if f < WEAK_F}:
        listed = ", ".join(f"{f:.1f} for {term}" for term, f in weak.items())
        result.warnings.append(
            f"Weak instruments: the first-stage F is {listed}, under {WEAK_F}. Those estimates are biased "
            "and their intervals unreliable."
        )
    counts = {
        list(strengths)[position]: errors.n_clusters or 0 for position, errors in design.data.levels.items()
    }
    unjudged = {term: count for term, count in counts.items() if count < ENOUGH}
    result.warnings += [
        f"{term} varies over only {count} zones or groups, which are too few to judge its instruments."
        for term, count in unjudged.items()
    ]
    doubted = []
    if fitted.tests.get("overid_p_value", 1) < _OVERID_LEVEL:
        # In a large sample the spatial lag's own instruments nearly always fail, so that alone is a note.
        doubted = [term for term in strengths if term != LAG]
        (result.warnings if doubted else result.notes).append(
            "The over-identification test rejects: the instruments or the model are not exactly right."
        )
    return (
        dict.fromkeys(unjudged, "few_clusters")
        | dict.fromkeys(doubted, "doubtful_instruments")
        | dict.fromkeys(weak, "weak_instruments")
    )


def _add_impacts(
    coefficients: Coefficients, weights: sparse.csr_array, flags: dict[str, str], result: Result
) -> None:
    first = int(coefficients.terms[0] == INTERCEPT)
    terms = list(coefficients.terms[first:-1])
    if not terms:
        return
    if flags.get(LAG) == "unstable":
        bands = dict.fromkeys(["direct", "indirect", "total"], Band(*np.full((3, len(terms)), np.nan)))
        reason = "unstable"
    else:
        bands = impacts(weights, coefficients.estimate[first:], coefficients.covariance[first:, first:])
        reason = "nearly_unstable" if np.isnan(bands["total"].low).any() else ""
    if reason == "nearly_unstable":
        result.warnings.append("The spatial lag could well be outside -1 to 1, so impacts have no intervals.")
    for impact, band in bands.items():
        own = [reason or flags.get(term) or flags.get(LAG) for term in terms]
        result.add(
            "impacts",
            term=terms,
            impact=impact,
            estimate=band.value,
            conf_low=band.low,
            conf_high=band.high,
            flag=own,
        )
