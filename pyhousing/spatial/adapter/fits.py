"""The model that fits the spatial and school-quality models."""

from functools import partial
from typing import cast

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError
from pyhousing.hedonic.adapter.coded import Levels
from pyhousing.inference import is_exact
from pyhousing.spatial.adapter.comparisons import on_useful_boundaries, sale_pairs
from pyhousing.spatial.adapter.design import build_design
from pyhousing.spatial.adapter.rows import SPATIAL_PARTS, report, report_exact
from pyhousing.spatial.adapter.sample import Prepared
from pyhousing.spatial.config import PAIRED, WITHOUT_WEIGHTS, Neighbors
from pyhousing.spatial.dependence import dependence_tests, morans_i
from pyhousing.spatial.estimators import Estimator, fit_spatial
from pyhousing.spatial.iv import Instruments, two_stage
from pyhousing.spatial.plan import SpatialPlan
from pyhousing.spatial.weights import Neighbours

_FAR_METRES = 100_000


def spatial_fits(
    connection: Connection, fits: list[SpatialPlan], levels: Relation, *tables: Relation
) -> Relation:
    prepared = Prepared(connection, Levels(connection, as_sql(levels)), *map(as_sql, tables))
    return run_fits(connection, fits, SPATIAL_PARTS, partial(_estimate, prepared))


def _estimate(prepared: Prepared, fit: SpatialPlan, result: Result) -> None:
    k = fit.ks[result.name] or 0
    columns, n_missing = prepared.columns(fit), prepared.n_missing(fit)
    n = result.n_obs = len(columns["y"])
    if n_missing:
        result.warnings.append(
            f"Dropped {n_missing:,} sale(s) with a missing value, coordinate or school quality."
        )
    if not n:
        implied = (
            "rezoned "
            if fit.settings.rezoned_only
            else "near-boundary " * (fit.settings.estimator == "boundary")
        )
        raise FitError(f"No {implied}sales are left to fit. Check `where`, the zones and `input_notes`.")
    if k and k >= n:
        raise FitError(f"{k} neighbours need at least {k + 1} sales, and there are {n}. Lower `neighbors.k`.")
    neighbours = prepared.neighbours(fit, n, k) if k else None
    weights, pairs, loners = None, None, np.empty(0, np.int64)
    if fit.settings.estimator in PAIRED:
        pairs = sale_pairs(fit, columns, neighbours)
    elif neighbours and fit.neighbors:
        weights = neighbours.weights(k, fit.neighbors.kernel, fit.neighbors.min_distance)
        loners = np.flatnonzero(neighbours.index[:, 0] < 0)
        _check_distances(fit.neighbors, neighbours, k, result)
    elif fit.settings.estimator == "boundary":
        columns = on_useful_boundaries(fit, columns, result)

    design = build_design(fit, columns, prepared.levels.blocks(fit), pairs, loners)
    del columns, neighbours
    data, result.n_obs = design.data, len(design.data.outcome)
    if data.errors.n_clusters == 1:
        raise FitError("Clustered errors need at least two clusters. Set `errors: robust`.")
    regressors = data.exogenous.with_dense(data.endogenous)
    plain = two_stage(data.outcome, regressors, Instruments(regressors))
    raw_squares = data.outcome @ data.outcome + len(data.outcome) * design.outcome_mean**2
    if is_exact(float(plain.residuals @ plain.residuals), float(raw_squares)):
        report_exact(design, plain.estimate, result)
        return
    tests = {} if weights is None else dependence_tests(data.outcome, plain.instruments, weights)
    del plain, regressors
    estimator = cast(
        Estimator, "ols" if fit.settings.estimator in WITHOUT_WEIGHTS else fit.settings.estimator
    )
    fitted = fit_spatial(
        estimator, data, weights, fit.settings.instrument_lags, fit.settings.endogenous_quality or "B"
    )
    report(fit, design, fitted, weights, result)
    label = (
        f"method_{fit.settings.endogenous_quality.lower()}"
        if fit.settings.endogenous_quality
        else fit.settings.estimator
    )
    result.add(
        "settings", estimator=label + "_rezoned" * fit.settings.rezoned_only, k=None if weights is None else k
    )
    result.add_statistics({"n_missing": n_missing})
    if weights is not None:
        result.add_statistics(
            {"k": k, **tests, "residual_morans_i": morans_i(weights, fitted.last.residuals)}
        )


def _check_distances(settings: Neighbors, neighbours: Neighbours, k: int, result: Result) -> None:
    nearest, farthest = (column[np.isfinite(column)] for column in neighbours.distance[:, [0, k - 1]].T)
    if not len(nearest):
        raise FitError("No sale has a neighbour. Check `past_only` and `exclude_same_property`.")
    if n_far := np.sum(farthest > max(_FAR_METRES, 100 * np.median(farthest)) if len(farthest) else 0):
        result.warnings.append(
            f"{n_far:,} sale(s) lie over 100 km from their neighbours, as a geocode of (0, 0) would."
        )
    if (
        settings.kernel == "inverse_square"
        and len(farthest)
        and 0 < np.median(farthest) < settings.min_distance
    ):
        result.warnings.append(
            "Most neighbours are within `min_distance`, so weights are equal. Are x and y metres?"
        )
