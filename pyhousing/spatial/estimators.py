"""The estimators of y = X beta + S theta + lambda W y + u, with u = rho W u + e.

Here and in this package, equations and sections are those of Smith (2013). This is eq. 3.7.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import sparse

from pyhousing.errors import FitError
from pyhousing.numerics.arrays import Bools, Floats, Ints
from pyhousing.spatial.error_process import RobustMoments, unweighted_equation
from pyhousing.spatial.iv import (
    Errors,
    Instruments,
    Iv,
    first_stage_f,
    overidentification,
    second_stage,
    two_stage,
)
from pyhousing.spatial.matrix import Filtered, Matrix
from pyhousing.spatial.projected import is_biased, projected_equation
from pyhousing.spatial.quality import EndogenousQuality
from pyhousing.spatial.weights import through_multiplier

Estimator = Literal["ols", "lag", "error", "gs2sls", "gs2sls_robust", "best_gs2sls"]
Method = Literal["A", "B", "C"]


@dataclass(frozen=True)
class Data:
    """The arrays of a spatial regression. No column may be collinear with the others.

    Attributes:
        outcome: y, as (sales,).
        exogenous: X, with the constant if there is one.
        is_lagged: For each exogenous column, whether its spatial lags are instruments. Not for the constant or effects.
        endogenous: S, as (sales, columns). It may have no columns.
        instruments: The instruments for S that are not in X, as (sales, columns).
        errors: What the standard errors may assume.
        quality: The columns of S that are school qualities, if prices feed back on them.
        levels: By position in S, the clusters between which a column varies. Instruments are judged on those too.
        instrument_names: The names of `instruments`, for reporting.
    """

    outcome: Floats
    exogenous: Matrix
    is_lagged: Bools
    endogenous: Floats
    instruments: Floats
    errors: Errors = field(default_factory=Errors)
    quality: EndogenousQuality | None = None
    levels: Mapping[int, Errors] = field(default_factory=dict)
    instrument_names: Sequence[str] = ()


@dataclass(frozen=True)
class SpatialFit:
    """A fitted spatial regression.

    Attributes:
        estimate: The coefficients of X, then of S, and last lambda if the model has a lag.
        last: The last two-stage regression. Its residuals estimate e.
        rho: The errors' spatial correlation, if the model has one.
        rho_variance: The variance of that estimate.
        first_stage_f: The instruments' strength for each column of S, and then for the lag.
        tests: The over-identification test, if there are spare instruments.
        first: The first two-stage regression, which has the first stages' instruments.
        causes: By position in S, what an endogenous quality is regressed on (eq. 3.19).
        is_projected: Whether rho is corrected for the fitted effects.
    """

    estimate: Floats
    last: Iv
    rho: float | None = None
    rho_variance: float = np.nan
    first_stage_f: list[float] = field(default_factory=list)
    tests: dict[str, float] = field(default_factory=dict)
    first: Iv | None = None
    causes: Mapping[int, Floats] = field(default_factory=dict)
    is_projected: bool = False

    def covariance(self, terms: Ints, errors: Errors) -> Floats:
        """Return the covariance of the estimates at these positions, with no correction for degrees of freedom."""
        return errors.variance(self.last.influence(terms), self.last.residuals)


def fit_spatial(
    estimator: Estimator,
    data: Data,
    weights: sparse.csr_array | None = None,
    instrument_lags: int = 2,
    method: Method = "B",
) -> SpatialFit:
    """Fit y = X beta + S theta + lambda W y + u, with u = rho W u + e, by instrumental variables and moments.

    Args:
        estimator: `ols` has neither lambda nor rho, `lag` has lambda, and `error` has rho. `gs2sls`,
            `gs2sls_robust` (for unequal variances) and `best_gs2sls` (with optimal instruments) have both.
        data: The outcome, regressors and instruments.
        weights: W, as (sales, sales), with a zero diagonal and rows that sum to one. Only `ols` needs none.
        instrument_lags: How many powers of W make instruments for the lag: 2 gives WX and WWX.
        method: How `best_gs2sls` estimates E(Wy|X) (section 3.5). B is Lee's (2003).

    Returns:
        The estimates, with the strength of the instruments and what their covariance needs.

    Example:
        Each of 2,000 homes on a ring has two neighbours. The slope is 2 and lambda is 0.5.

        >>> n, random = 2000, np.random.default_rng(1)
        >>> weights = sparse.csr_array(sum(sparse.eye_array(n, k=k) for k in (-1, 1, n - 1, 1 - n)) / 2)
        >>> x = random.normal(size=(n, 1))
        >>> y = through_multiplier(lambda v: 0.5 * (weights @ v), 2 * x[:, 0] + random.normal(0, 0.1, n))
        >>> none = np.empty((n, 0))
        >>> data = Data(y, Matrix.of(x), is_lagged=np.array([True]), endogenous=none, instruments=none)
        >>> fit_spatial("lag", data, weights).estimate.round(1).tolist()
        [2.0, 0.5]
    """
    outcome, exogenous = data.outcome, data.exogenous
    regressors = exogenous.with_dense(data.endogenous)
    columns = exogenous.with_dense(data.instruments, names=data.instrument_names)
    if estimator not in ("ols", "error"):
        assert weights is not None
        regressors = regressors.with_dense(weights @ outcome)
        lags = [exogenous.columns(data.is_lagged).with_dense(data.instruments, names=data.instrument_names)]
        for power in range(1, instrument_lags + 1):
            lags.append(
                lags[-1].premultiplied(weights, lags[0].names_after(f"W{power}" if power > 1 else "W"))
            )
        columns = Matrix.beside([columns, *lags[1:]])
        del lags[1:]
    series = instruments = Instruments(columns)
    if data.quality:
        means, names = data.quality.lagged(lags[0].dense), data.quality.lagged_names(lags[0])
        instruments = Instruments(columns.with_dense(*means, names=names))
    first = two_stage(outcome, regressors, instruments)
    if estimator in ("ols", "lag"):
        return _finished(data, first, first, first, first)

    assert weights is not None
    lagged_outcome = weights @ outcome

    @lru_cache(1)
    def coordinates(instruments: Instruments) -> tuple[Floats, Floats]:
        own = first.coordinates if instruments is first.instruments else instruments.coordinates(regressors)
        return own, instruments.coordinates_of_lag(regressors, weights)

    def filtered(rho: float, instruments: Instruments) -> Iv:
        own, lagged = coordinates(instruments)
        design = Filtered(regressors, rho, weights)
        return second_stage(outcome - rho * lagged_outcome, design, instruments, own - rho * lagged)

    k = exogenous.n_columns
    is_projected = is_biased(float(np.sum(first.inverse[:k].T * coordinates(instruments)[1][:, :k])), weights)
    if estimator == "gs2sls_robust" and not is_projected:
        moments = RobustMoments(weights)
        second = filtered(rho := moments.first_rho(first.residuals), instruments)
        residuals = outcome - regressors @ second.estimate
        last = filtered(rho := moments.efficient_rho(residuals, rho, second), instruments)
        # The coefficients are the second step's. Their errors are evaluated at the efficient rho.
        at_second = replace(last, estimate=second.estimate, residuals=residuals - rho * (weights @ residuals))
        found = _finished(data, first, at_second, first, last)
        return replace(found, rho=rho, rho_variance=moments.rho_variance(residuals, rho, last))

    equation = unweighted_equation(weights, first.residuals)
    if is_projected:
        net = first.residuals + exogenous @ first.estimate[:k]
        equation = projected_equation(equation.rho, net, exogenous, weights)
    rho, is_iid = equation.rho, data.errors.is_iid and estimator != "gs2sls_robust"
    variance = equation.variance(weights, first, k, is_iid)
    del equation
    last = filtered(rho, Instruments(columns.filtered(rho, weights)) if estimator == "error" else instruments)
    if estimator != "best_gs2sls":
        found = _finished(data, first, last, last if estimator == "error" else first, last)
        return replace(found, rho=rho, rho_variance=variance, is_projected=is_projected)
    causes = _quality_regressors(data, weights, first)
    expected = _expected_endogenous(data, weights, first, series, method, causes)
    best = filtered(rho, Instruments(exogenous.with_dense(expected).filtered(rho, weights)))
    found = _finished(data, first, best, first, last)
    # A fitted instrument looks strong however weak its parts, so strength is judged on the first step's.
    # Only expected quality, which has two coefficients of its own, can be judged as it is.
    for position in causes:
        found.first_stage_f[position] = _strength(data, best, position)
    return replace(found, rho=rho, rho_variance=variance, causes=causes, is_projected=is_projected)


def _quality_regressors(data: Data, weights: sparse.csr_array, first: Iv) -> dict[int, Floats]:
    if not data.quality:
        return {}
    found = data.quality.expected(data.outcome, data.exogenous, data.instruments, weights, first.instruments)
    return {position: found[:, level] for level, position in enumerate(data.quality.positions)}


def _expected_endogenous(
    data: Data,
    weights: sparse.csr_array,
    first: Iv,
    series: Instruments,
    method: Method,
    causes: Mapping[int, Floats],
) -> Floats:
    """Return the optimal instruments E(S|X) and E(Wy|X) of eq. 3.9, from the first step's estimates."""
    expected = first.instruments.project(data.endogenous)
    for position, own in causes.items():
        span = Instruments(Matrix.of(own).with_dense(np.ones(len(own))))
        expected[:, position] = span.project(data.endogenous[:, position])
    beta, theta, (lag,) = np.split(first.estimate, [data.exogenous.n_columns, -1])
    if method != "A" and abs(lag) >= 1:
        raise FitError(
            f"The first-step spatial lag is {lag:.2f}, outside -1 to 1, so E(Wy|X) is undefined. "
            "Use `gs2sls`."
        )

    def through_neighbours(values: Floats) -> Floats:
        return np.asarray(weights @ through_multiplier(lambda x: lag * (weights @ x), values))

    if method == "B":
        return np.column_stack([expected, through_neighbours(data.exogenous @ beta + expected @ theta)])
    known = through_neighbours(data.exogenous @ beta) if method == "C" else 0.0
    return np.column_stack([expected, known + series.project(weights @ data.outcome - known)])


def _strength(data: Data, fit: Iv, position: int) -> float:
    assumed = [data.errors, *filter(None, [data.levels.get(position)])]
    return min(first_stage_f(fit, data.exogenous.n_columns + position, errors) for errors in assumed)


def _finished(data: Data, first: Iv, last: Iv, for_strength: Iv, for_validity: Iv) -> SpatialFit:
    strength = [
        _strength(data, for_strength, i) for i in range(len(last.estimate) - data.exogenous.n_columns)
    ]
    tests = overidentification(for_validity, data.errors) if strength else {}
    return SpatialFit(last.estimate, last, first_stage_f=strength, tests=tests, first=first)
