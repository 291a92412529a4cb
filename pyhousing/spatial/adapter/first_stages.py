"""Each endogenous term's regression on its instruments, as rows of results."""

import numpy as np
from scipy import sparse

from pyhousing.core.results import Result
from pyhousing.numerics.arrays import Floats, chunks
from pyhousing.spatial.adapter.design import Design
from pyhousing.spatial.estimators import SpatialFit
from pyhousing.spatial.iv import Errors, Instruments
from pyhousing.spatial.matrix import Matrix

_TERMS_AT_ONCE = 8


def add_first_stages(
    design: Design, fitted: SpatialFit, lag: tuple[str, sparse.csr_array] | None, result: Result
) -> None:
    assert fitted.first
    data, k = design.data, design.data.exogenous.n_columns
    targets = [*zip(design.names[k:], data.endogenous.T, strict=True)]
    targets += [(lag[0], lag[1] @ data.outcome)] if lag else []
    for position, (endogenous, values) in enumerate(targets):
        span = fitted.first.instruments
        if position in fitted.causes:
            names = ["expected_zone_price", "expected_district_price", *data.instrument_names]
            span = Instruments(
                Matrix.of(np.ones((len(values), 1))).with_dense(fitted.causes[position], names=names)
            )
        if shown := [i for i in span.kept if span.columns.names[i]]:
            estimate, std_error = _regress(values, span, shown, data.levels.get(position, data.errors))
            terms = [span.columns.names[i] for i in shown]
            result.add(
                "first_stages", endogenous=endogenous, term=terms, estimate=estimate, std_error=std_error
            )


def _regress(values: Floats, span: Instruments, shown: list[int], errors: Errors) -> tuple[Floats, Floats]:
    """Regress the values on the instruments, and return the estimates and standard errors of those `shown`."""
    coordinates, n, g = span.coordinates(values), len(values), errors.n_clusters
    residuals = values - span.at(coordinates)
    variances = [
        np.diag(errors.variance(span.at(span.whitening[shown[terms]].T), residuals))
        for terms in chunks(len(shown), _TERMS_AT_ONCE)
    ]
    residual_df = max(n - len(span.kept), 1)
    correction = g / (g - 1) * (n - 1) / residual_df if g else n / residual_df
    return span.whitening[shown] @ coordinates, np.sqrt(np.maximum(np.concatenate(variances) * correction, 0))
