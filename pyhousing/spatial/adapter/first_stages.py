"""Each endogenous term's regression on its instruments, as rows of results."""

import numpy as np
from scipy import sparse

from pyhousing.core.results import Result
from pyhousing.inference import Coefficients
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
        found = _regression(values, span, data.levels.get(position, data.errors))
        if found.terms:
            result.add(
                "first_stages",
                endogenous=endogenous,
                term=list(found.terms),
                estimate=found.estimate,
                std_error=found.std_error,
            )


def _regression(values: Floats, span: Instruments, errors: Errors) -> Coefficients:
    """Regress the values on the instruments, and return the coefficients of those that have a name."""
    coordinates, n, g = span.coordinates(values), len(values), errors.n_clusters
    residuals, names = values - span.at(coordinates), span.columns.names
    shown = [i for i in span.kept if names[i]]
    variances = [
        variance
        for terms in chunks(len(shown), _TERMS_AT_ONCE)
        for variance in np.diag(errors.variance(span.at(span.whitening[shown[terms]].T), residuals))
    ]
    spare = max(n - len(span.kept), 1)
    correction = g / (g - 1) * (n - 1) / spare if g else n / spare
    estimate = span.whitening[shown] @ coordinates
    return Coefficients(
        [str(names[i]) for i in shown], estimate, np.diag(variances) * correction, g - 1 if g else spare
    )
