"""Each endogenous term's regression on its instruments, as rows of results."""

import numpy as np
from scipy import sparse

from pyhousing.core.results import Result
from pyhousing.inference import INTERCEPT, Coefficients
from pyhousing.numerics.arrays import Floats
from pyhousing.spatial.adapter.design import Design
from pyhousing.spatial.estimators import SpatialFit
from pyhousing.spatial.iv import Errors, Instruments
from pyhousing.spatial.matrix import Matrix
from pyhousing.spatial.plan import SpatialPlan

_TERMS_AT_ONCE = 8


def add_first_stages(
    fit: SpatialPlan,
    design: Design,
    fitted: SpatialFit,
    lag: tuple[str, sparse.csr_array] | None,
    result: Result,
) -> None:
    assert fitted.first
    data, k = design.data, design.data.exogenous.n_columns
    targets = [*zip(design.names[k:], data.endogenous.T, strict=True)]
    targets += [(lag[0], lag[1] @ data.outcome)] if lag else []
    names = _instrument_names(fit, design, lag is not None)
    for position, (endogenous, values) in enumerate(targets):
        span, own = fitted.first.instruments, names
        if position in fitted.causes:
            span = Instruments(Matrix.of(np.ones((len(values), 1))).with_dense(fitted.causes[position]))
            own = [None, "expected_zone_price", "expected_district_price", *design.instrument_names]
        found = _regression(values, span, own, data.levels.get(position, data.errors))
        if found.terms:
            result.add(
                "first_stages",
                endogenous=endogenous,
                term=list(found.terms),
                estimate=found.estimate,
                std_error=found.std_error,
            )


def _instrument_names(fit: SpatialPlan, design: Design, has_lag: bool) -> list[str | None]:
    """In the order of `fit_spatial`'s instruments: all the sparse columns, and then all the dense ones."""
    data, n_coded = design.data, design.data.exogenous.n_coded
    own = [None if name == INTERCEPT else name for name in design.names[: data.exogenous.n_columns]]
    # A column that was set apart from the earlier ones no longer means what its name says.
    is_mixed = np.count_nonzero(design.mixing, axis=1) > 1
    lagged = [name if is_lagged else None for name, is_lagged in zip(own, data.is_lagged, strict=True)]
    coded = [name for name in lagged[:n_coded] if name]
    dense = [*(name for name in lagged[n_coded:] if name), *design.instrument_names]
    lags = [
        f"W{power if power > 1 else ''}" for power in range(1, fit.settings.instrument_lags + 1) if has_lag
    ]
    zones = [design.names[len(own) + position] for position in data.quality.positions] if data.quality else []
    means = [f"{matrix}_{str(zone).removesuffix('_quality')}" for zone in zones for matrix in "MR"]
    mixed = {name for name, flag in zip(design.names, is_mixed, strict=True) if flag}

    def applied(matrices: list[str], names: list[str]) -> list[str | None]:
        return [None if name in mixed else f"{matrix}({name})" for matrix in matrices for name in names]

    own = [None if name in mixed else name for name in own]
    return [
        *own[:n_coded],
        *applied(lags, coded),
        *own[n_coded:],
        *design.instrument_names,
        *applied([*lags, *means], dense),
    ]


def _regression(values: Floats, span: Instruments, names: list[str | None], errors: Errors) -> Coefficients:
    assert len(names) == span.columns.n_columns
    coordinates, n, g = span.coordinates(values), len(values), errors.n_clusters
    residuals, shown = values - span.at(coordinates), [i for i in span.kept if names[i]]
    variances = [
        variance
        for start in range(0, len(shown), _TERMS_AT_ONCE)
        for variance in np.diag(
            errors.variance(span.at(span.whitening[shown[start : start + _TERMS_AT_ONCE]].T), residuals)
        )
    ]
    spare = max(n - len(span.kept), 1)
    correction = g / (g - 1) * (n - 1) / spare if g else n / spare
    estimate = span.whitening[shown] @ coordinates
    return Coefficients(
        [str(names[i]) for i in shown], estimate, np.diag(variances) * correction, g - 1 if g else spare
    )
