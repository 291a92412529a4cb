"""A regression's coefficients and statistics as rows of results."""

import numpy as np

from pyhousing.core.results import FEW_CLUSTERS, NO_NOISE, THIN, Result, term_in
from pyhousing.errors import FitError, pluralised, some
from pyhousing.hedonic.adapter.prepared import SalesBySegment, is_period
from pyhousing.hedonic.fit import HedonicFit
from pyhousing.hedonic.plan import HedonicPlan
from pyhousing.inference import Coefficients
from pyhousing.inference.concentration import ENOUGH, ENOUGH_TO_BOOTSTRAP
from pyhousing.numerics.arrays import Bools
from pyhousing.sales.plain_names import some_terms

# The bootstrap needs far fewer clusters than a plain clustered error does, but not fewer than this.
FEW_CLUSTERS_TO_BOOTSTRAP = 6


def report_counts(fit: HedonicPlan, sales: SalesBySegment, result: Result) -> None:
    """Report the sales that were used and dropped, and fail if none is left."""
    result.n_obs, n_missing, n_singletons = int(sales.used.sum()), sales.missing.sum(), sales.singletons.sum()
    if n_missing:
        result.warnings.append(
            f"Dropped {pluralised(n_missing, 'sale[|s]')} with a value that is missing or cannot be computed"
            f"{', or a weight that is not positive' if fit.weights else ''}."
        )
    if n_singletons:
        result.notes.append(
            f"Dropped {pluralised(n_singletons, 'singleton[|s]')}, alone in a group or effect."
        )
    if not result.n_obs:
        raise FitError(
            f"No sales are left to fit: {n_missing:,} have a missing value and {n_singletons:,} "
            "are alone in their group. Check `where`, the regressors and the group."
        )


def report_terms(
    fit: HedonicPlan, sales: SalesBySegment, number: int, segment: str, fitted: HedonicFit, result: Result
) -> None:
    """Add the coefficients, other than the time dummies, with what casts doubt on them."""
    n_missing, n_singletons = sales.missing[number], sales.singletons[number]
    dropped = {term: others for term, others in fitted.dropped.items() if not is_period(term)}
    counts = {"n_missing": n_missing, "n_singletons": n_singletons, "n_dropped_terms": len(dropped)}
    result.add_statistics(fitted.statistics | counts, segment)
    if dropped:
        reasons = [_why_dropped(others, fitted.support.get(term)) for term, others in dropped.items()]
        result.add("dropped_terms", term=[term_in(term, segment) for term in dropped], reason=reasons)
        result.warnings.append(f"Dropped as collinear or empty: {some_terms(dropped)}. See `dropped_terms`.")
    enough = FEW_CLUSTERS_TO_BOOTSTRAP if fitted.resampled else FEW_CLUSTERS
    has_few_clusters = fitted.statistics.get("n_clusters", enough) < enough
    if fitted.resampled:
        result.notes.append(
            f"P-values and intervals are from {fit.bootstrap:,} wild cluster bootstrap draws."
        )
    if has_few_clusters and fitted.resampled:
        result.warnings.append(f"With under {enough} clusters, even the bootstrap is unreliable.")
    elif has_few_clusters:
        offer = " Set `bootstrap: 999` for sounder p-values and intervals." * (fit.period_key is None)
        result.warnings.append(f"With under {enough} clusters, clustered errors are too small.{offer}")
    aliased, whole = {term for others in dropped.values() for term in others}, fitted.coefficients
    if has_no_noise := np.isnan(whole.covariance).all():
        result.warnings.append(NO_NOISE)
    is_doubtful = has_few_units(fitted)

    def flag(position: int) -> str | None:
        term = whole.terms[position]
        conditions = {
            "no_interval": has_no_noise,
            "aliased": term in aliased,
            "thin": not has_few_clusters and fit.errors != "iid" and fitted.support.get(term, THIN) < THIN,
            few_units_flag(fit): has_few_clusters or is_doubtful[position],
        }
        return next((name for name, holds in conditions.items() if holds), None)

    if kept := [i for i, term in enumerate(whole.terms) if not is_period(term)]:
        covariance = whole.covariance[np.ix_(kept, kept)]
        shown = Coefficients(
            [whole.terms[i] for i in kept], whole.estimate[kept], covariance, whole.degrees_of_freedom
        )
        result.add_coefficients(shown, list(map(flag, kept)), segment, fitted.resampled)
    if fit.period_key is None and not has_few_clusters:
        result.doubt_intervals(int(is_doubtful.sum()), len(is_doubtful), "term", fit.errors == "cluster")


def has_few_units(fitted: HedonicFit) -> Bools:
    """Mark the terms whose errors rest on too few clusters or sales."""
    assert fitted.effective is not None
    return fitted.effective < (ENOUGH_TO_BOOTSTRAP if fitted.resampled else ENOUGH)


def few_units_flag(fit: HedonicPlan) -> str:
    return "few_clusters" if fit.errors == "cluster" else "few_sales"


def _why_dropped(others: list[str], support: int | None) -> str:
    if support == 0:
        return "no sale has this combination"
    return f"collinear with {some(others)}" if others else "does not vary once the effects are removed"
