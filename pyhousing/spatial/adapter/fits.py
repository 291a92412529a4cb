"""The model that fits the spatial and school-quality models."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import cast

import numpy as np

from pyhousing.core.fitting import run_fits
from pyhousing.core.results import Result
from pyhousing.core.sqltext import Connection, n_threads
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import FitError, pluralised
from pyhousing.hedonic.adapter.coded import Levels
from pyhousing.inference import is_exact
from pyhousing.spatial.adapter.comparisons import on_useful_boundaries, sale_pairs
from pyhousing.spatial.adapter.design import build_design
from pyhousing.spatial.adapter.rows import SPATIAL_PARTS, report, report_exact
from pyhousing.spatial.adapter.sample import SpatialTables
from pyhousing.spatial.config import PAIRED, WITHOUT_WEIGHTS, Neighbors
from pyhousing.spatial.dependence import dependence_tests, morans_i
from pyhousing.spatial.estimators import Estimator, fit_spatial
from pyhousing.spatial.plan import SpatialPlan
from pyhousing.spatial.weights import Neighbours

# A sale this far from its neighbours, and this many times the usual distance, probably has a wrong geocode.
_FAR_METRES, _FAR_MULTIPLE = 100_000, 100


def spatial_fits(
    connection: Connection, fits: list[SpatialPlan], levels: Relation, *relations: Relation
) -> Relation:
    """Fit each spatial model, and return its rows of results. `relations` are the rest of those of `SpatialTables`."""
    tables = SpatialTables(connection, Levels(connection, as_sql(levels)), *map(as_sql, relations))
    return run_fits(
        connection, fits, SPATIAL_PARTS, partial(_estimate, tables, threads=n_threads(connection))
    )


def _estimate(tables: SpatialTables, fit: SpatialPlan, result: Result, threads: int = 1) -> None:
    k = fit.ks[result.name] or 0
    columns, n_missing = tables.columns(fit), tables.n_missing(fit)
    n = result.n_obs = len(columns["y"])
    if n_missing:
        result.warnings.append(
            f"Dropped {pluralised(n_missing, 'sale[|s]')} with a missing value, coordinate or school quality."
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
    neighbours = tables.neighbours(fit, n, k) if k else None
    weights, pairs, isolated = None, None, np.empty(0, np.int64)
    if fit.settings.estimator in PAIRED:
        pairs = sale_pairs(fit, columns, neighbours)
    elif neighbours and fit.neighbors:
        weights = neighbours.weights(k, fit.neighbors.kernel, fit.neighbors.min_distance)
        isolated = np.flatnonzero(neighbours.index[:, 0] < 0)
        _check_distances(fit.neighbors, neighbours, k, result)
    elif fit.settings.estimator == "boundary":
        columns = on_useful_boundaries(fit, columns, result)

    design, span = build_design(fit, columns, tables.levels.blocks(fit), pairs, isolated)
    del columns, neighbours
    data, result.n_obs = design.data, len(design.data.outcome)
    if data.errors.n_clusters == 1:
        raise FitError("Clustered errors need at least two clusters. Set `errors: robust`.")
    coordinates = span.coordinates(data.outcome)
    residuals = data.outcome - span.at(coordinates)
    raw_squares = data.outcome @ data.outcome + len(data.outcome) * design.outcome_mean**2
    if is_exact(float(residuals @ residuals), float(raw_squares)):
        report_exact(design, span.whitening[span.kept] @ coordinates, result)
        return
    settings = fit.settings
    estimator = cast(Estimator, "ols" if settings.estimator in WITHOUT_WEIGHTS else settings.estimator)
    with ThreadPoolExecutor(threads) as pool:
        tests = None
        if weights is not None and not fit.sensitivity_of:
            tests = pool.submit(dependence_tests, data.outcome, span, weights)
        del span
        method = settings.endogenous_quality or "B"
        fitted = pool.submit(fit_spatial, estimator, data, weights, settings.instrument_lags, method).result()
    report(fit, design, fitted, weights, result)
    label = f"method_{method.lower()}" if settings.endogenous_quality else settings.estimator
    result.add(
        "settings", estimator=label + "_rezoned" * settings.rezoned_only, k=None if weights is None else k
    )
    result.add_statistics({"n_missing": n_missing})
    if tests and weights is not None:
        left = morans_i(weights, fitted.last.residuals)
        result.add_statistics({"k": k, **tests.result(), "residual_morans_i": left})


def _check_distances(settings: Neighbors, neighbours: Neighbours, k: int, result: Result) -> None:
    nearest, farthest = (column[np.isfinite(column)] for column in neighbours.distance[:, [0, k - 1]].T)
    if not len(nearest):
        raise FitError("No sale has a neighbour. Check `past_only` and `exclude_same_property`.")
    usual = np.median(farthest) if len(farthest) else 0
    if n_far := np.sum(farthest > max(_FAR_METRES, _FAR_MULTIPLE * usual)):
        result.warnings.append(
            pluralised(n_far, "[sale lies|sales lie] over 100 km from [its|their] neighbours, ")
            + "as a geocode of (0, 0) would."
        )
    if settings.kernel == "inverse_square" and 0 < usual < settings.min_distance:
        result.warnings.append(
            "Most neighbours are within `min_distance`, so weights are equal. Are x and y metres?"
        )
