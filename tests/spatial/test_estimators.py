import numpy as np
import pytest
from scipy import sparse

from pyhousing.demo.synthetic.spatial import LAG, PREMIUM, spatial_town
from pyhousing.errors import FitError
from pyhousing.numerics.codes import indicators, summing_matrix
from pyhousing.spatial.dependence import dependence_tests
from pyhousing.spatial.estimators import Data, fit_spatial
from pyhousing.spatial.impacts import impacts
from pyhousing.spatial.iv import Errors, Instruments, first_stage_f, overidentification, two_stage
from pyhousing.spatial.matrix import Matrix
from pyhousing.spatial.quality import EndogenousQuality, ZoneMeans
from tests.spatial.oracle import iv, project


def data_of(town, errors):
    n = len(town.outcome)
    coded = sparse.hstack(
        [np.ones((n, 1)), indicators(town.zone)[:, 1:], indicators(town.period)[:, 1:]], format="csr"
    )
    is_lagged = np.arange(coded.shape[1] + 2) >= coded.shape[1]
    quality = EndogenousQuality([0], [ZoneMeans(town.zone, 0 * town.zone, town.period)])
    return Data(
        town.outcome,
        Matrix(coded, town.regressors),
        is_lagged,
        town.quality[:, None],
        np.empty((n, 0)),
        errors,
        quality,
    )


@pytest.mark.slow
def test_methods_recover_the_premium_where_ols_is_biased():
    errors = {name: [] for name in ["ols", "A", "B", "C"]}
    for seed in range(150):
        town = spatial_town(seed, 1500, 5, 6, feedback=0.5)
        data = data_of(town, Errors())
        exogenous = data.exogenous.with_dense(town.quality)
        ols = two_stage(town.outcome, exogenous, Instruments(exogenous))
        errors["ols"].append(ols.estimate[-1] - PREMIUM)
        for method in "ABC":
            fitted = fit_spatial("best_gs2sls", data, town.weights, method=method)
            spread = np.sqrt(np.diag(fitted.covariance(np.array([-2, -1]), data.errors)))
            errors[method].append(
                [*(fitted.estimate[-2:] - [PREMIUM, LAG]), *spread, fitted.first_stage_f[0]]
            )
    assert np.mean(errors.pop("ols")) > 0.5
    for found in map(np.array, errors.values()):
        assert np.abs(found[:, :2].mean(axis=0)).max() < 0.05
        assert np.mean(np.abs(found[:, :2]) < 1.96 * found[:, 2:4], axis=0) == pytest.approx(0.95, abs=0.05)
        assert np.median(found[:, 4]) > 10


def test_quality_that_nothing_moves_has_a_weak_first_stage():
    strengths = []
    for seed in range(30):
        town = spatial_town(seed, 1500, 6, 4)
        data = data_of(town, Errors(False, summing_matrix(town.zone)[1]))
        strengths.append(fit_spatial("best_gs2sls", data, town.weights, method="A").first_stage_f[0])
    assert np.mean(np.array(strengths) < 10) > 0.9


def instrumented(seed, leak=0.0, n=400):
    random = np.random.default_rng(seed)
    x = np.column_stack([np.ones(n), random.normal(size=n)])
    q = random.normal(size=(n, 4))
    e = random.normal(size=n)
    s = q @ [[0.5, 0.4], [0.3, 0.3], [0, 0.2], [0.1, 0]] + random.normal(size=(n, 2)) + e[:, None]
    y, z, h = s.sum(axis=1) + e + leak * q[:, 3], np.column_stack([x, s]), np.column_stack([x, q])
    return y, z, h, two_stage(y, Matrix.of(z), Instruments(Matrix.of(h)))


def test_conditional_f_and_sargan_equal_their_definitions():
    y, z, h, fitted = instrumented(1)
    left = z[:, 3] - z[:, :3] @ iv(z[:, 3], z[:, :3], h)
    explained = np.sum(project(h, left) ** 2)
    expected = explained / (4 - 2 + 1) / ((left @ left - explained) / (len(y) - 6))
    assert first_stage_f(fitted, 3, Errors()) == pytest.approx(expected)
    sargan = len(y) * np.sum(project(h, fitted.residuals) ** 2) / np.sum(fitted.residuals**2)
    assert overidentification(fitted, Errors())["overid_statistic"] == pytest.approx(sargan)


@pytest.mark.slow
@pytest.mark.parametrize(
    "errors", [Errors(), Errors(False), Errors(False, summing_matrix(np.arange(400) // 4)[1])]
)
def test_overidentification_has_its_size_and_some_power(errors):
    def rejections(leak):
        return np.mean(
            [
                overidentification(instrumented(seed, leak)[3], errors)["overid_p_value"] < 0.05
                for seed in range(300)
            ]
        )

    assert rejections(0) == pytest.approx(0.05, abs=0.035)
    assert rejections(0.5) > 0.8


def test_too_few_instruments_are_refused():
    y, z, h, _ = instrumented(1)
    with pytest.raises(FitError, match="instruments are collinear"):
        two_stage(y, Matrix.of(z), Instruments(Matrix.of(np.column_stack([h[:, :3], 2 * h[:, 2]]))))


def test_dependence_tests_equal_their_dense_formulas():
    town = spatial_town(1, 150, 2, 2)
    y, w, x, n = town.outcome, town.weights.toarray(), np.column_stack([np.ones(150), town.regressors]), 150
    m = np.eye(n) - x @ np.linalg.pinv(x)
    e, mw = m @ y, m @ w
    moran, mean = e @ w @ e / (e @ e), np.trace(mw) / (n - 3)
    variance = (np.trace(mw @ m @ w.T) + np.trace(mw @ mw) + np.trace(mw) ** 2) / (
        (n - 3) * (n - 1)
    ) - mean**2
    s2, t = e @ e / n, np.trace(w.T @ w + w @ w)
    d = (w @ (y - e)) @ m @ (w @ (y - e)) / s2 + t
    error, lag = e @ w @ e / s2, e @ w @ y / s2
    expected = {
        "morans_i": moran,
        "morans_i_z": (moran - mean) / np.sqrt(variance),
        "lm_error": error**2 / t,
        "lm_lag": lag**2 / d,
        "robust_lm_error": (error - t / d * lag) ** 2 / (t - t**2 / d),
        "robust_lm_lag": (lag - error) ** 2 / (d - t),
    }
    found = dependence_tests(y, Instruments(Matrix.of(x)), town.weights)
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(("n", "tolerance"), [(200, 1e-4), (1500, 3e-3)])
@pytest.mark.parametrize("lag", [-0.4, 0.85])
def test_impacts_equal_the_dense_multiplier(n, tolerance, lag):
    weights = spatial_town(1, n, 2, 2).weights
    found = impacts(weights, np.array([2, lag]), np.diag([0.1, 1e-4]) ** 2)
    multiplier = np.linalg.inv(np.eye(n) - lag * weights.toarray())
    assert found["direct"].value == pytest.approx(2 * np.trace(multiplier) / n, rel=tolerance)
    assert found["total"].value == pytest.approx(2 * multiplier.sum() / n)
    assert found["indirect"].value == pytest.approx(
        2 * (multiplier.sum() - np.trace(multiplier)) / n, rel=10 * tolerance
    )
    assert [*found["indirect"].low, *found["indirect"].high] == pytest.approx(
        np.sort(found["indirect"].value * [1 - 0.098, 1 + 0.098]), rel=0.01
    )
    assert found["total"].high == pytest.approx((2 + 0.196) / (1 - lag), rel=0.01)


def test_intervals_of_impacts_are_withheld_near_the_edge():
    found = impacts(spatial_town(1, 100, 2, 2).weights, np.array([2, 0.9]), np.diag([0.1, 0.1]) ** 2)
    assert found["total"].value == pytest.approx(20)
    assert np.isnan(found["total"].low).all()


def test_intervals_of_impacts_follow_the_estimates_covariance():
    covariance = np.array([[1e-2, -1.6e-3], [-1.6e-3, 4e-4]])
    found = impacts(spatial_town(1, 100, 2, 2).weights, np.array([2, 0.4]), covariance)["total"]
    slopes = np.array([1 / 0.6, 2 / 0.36])
    assert found.high - found.low == pytest.approx(3.92 * np.sqrt(slopes @ covariance @ slopes), rel=0.05)
