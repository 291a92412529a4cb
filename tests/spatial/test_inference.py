"""The spatial models' errors and diagnostics, against dense formulas and known truth."""

import numpy as np
import pytest
from scipy import sparse, stats

from pyhousing.demo.synthetic.spatial import spatial_town
from pyhousing.numerics.codes import indicators, summing_matrix
from pyhousing.spatial.error_process import unweighted_equation
from pyhousing.spatial.estimators import Data, fit_spatial
from pyhousing.spatial.iv import Errors, Instruments, first_stage_f, overidentification, two_stage
from pyhousing.spatial.matrix import Matrix
from pyhousing.spatial.projected import projected_equation
from pyhousing.spatial.weights import Neighbours
from tests.calibration.published import Town, nearest
from tests.spatial import oracle
from tests.spatial.test_estimators import instrumented

N = 300
TOWN = spatial_town(2, N, 5, 2)
W, Y = TOWN.weights.toarray(), TOWN.outcome
X = np.column_stack([np.ones(N), TOWN.regressors])
Z, H = np.column_stack([X, W @ Y]), np.column_stack([X, W @ X[:, 1:], W @ W @ X[:, 1:]])


def test_the_clustered_f_and_score_test_equal_their_definitions():
    _, z, h, fitted = instrumented(1)
    clusters = summing_matrix(np.arange(400) // 10)[1]
    others = oracle.project(h, z[:, :3])
    left = z[:, 3] - z[:, :3] @ oracle.iv(z[:, 3], z[:, :3], h)
    spare = np.linalg.svd(h - oracle.project(others, h), full_matrices=False)[0][:, :3]
    scores = clusters @ (spare * (left - oracle.project(h, left))[:, None])
    expected = np.sum((spare.T @ left) ** 2) / (40 / 39 * np.sum(scores**2))
    assert first_stage_f(fitted, 3, Errors(False, clusters)) == pytest.approx(expected)
    spare = np.linalg.svd(h - oracle.project(oracle.project(h, z), h), full_matrices=False)[0][:, :2]
    scores = clusters @ (spare * fitted.residuals[:, None])
    statistic = scores.sum(0) @ np.linalg.solve(scores.T @ scores, scores.sum(0))
    found = overidentification(fitted, Errors(False, clusters))
    assert list(found.values()) == pytest.approx([statistic, 2, stats.chi2.sf(statistic, 2)])


@pytest.mark.parametrize("errors", ["iid", "robust"])
@pytest.mark.parametrize("term", ["elementary_quality", "score"])
def test_useless_instruments_for_a_zones_quality_are_weak_whatever_the_errors(errors, term):
    strengths, zone = [], np.arange(1200) % 40
    for seed in range(20):
        random = np.random.default_rng(seed)
        quality, useless = random.normal(size=(2, 40))[:, zone]
        town = Town(
            None, outcome=random.normal(size=1200), z=useless, elementary_zone=zone, **{term: quality}
        )
        strengths.append(
            town.fit(estimator="ols", endogenous=term, instruments="z", errors=errors).statistics[
                f"first_stage_f[{term}]"
            ]
        )
    assert np.sum(np.array(strengths) >= 10) <= 1


def test_two_differences_are_related_if_they_share_any_cluster():
    random = np.random.default_rng(1)
    (earlier, later), weights, residuals = (
        random.integers(30, size=(2, 200)),
        random.normal(size=(200, 2)),
        random.normal(size=200),
    )
    is_related = np.array(
        [
            [bool({a, b} & {c, d}) for c, d in zip(earlier, later, strict=True)]
            for a, b in zip(earlier, later, strict=True)
        ]
    )
    errors, scores = Errors.of_pairs(earlier, later, of_sales=False), weights * residuals[:, None]
    assert errors.variance(weights, residuals) == pytest.approx(scores.T @ is_related @ scores)
    assert errors.n_clusters == 30


@pytest.mark.parametrize("cluster", [None, "zone"])
def test_pseudo_pairs_that_share_a_sale_or_a_cluster_count_as_related(cluster):
    random = np.random.default_rng(1)
    earlier, zone, (x, y) = (
        random.integers(60, size=240),
        random.integers(50, size=N),
        random.normal(size=(2, N)),
    )
    neighbours = Neighbours(np.append(np.full(60, -1), earlier)[:, None], np.zeros((N, 1)))
    rows = Town(neighbours, outcome=y, a=x, zone=zone).fit(
        estimator="pseudo_repeat_sales", regressors="a", cluster=cluster
    )
    dx, dy = x[60:] - x[earlier], y[60:] - y[earlier]
    units = np.eye(N)[zone if cluster else np.arange(N)]
    ends, scores = units[60:] + units[earlier], dx * (dy - dx * (dx @ dy) / (dx @ dx)) / (dx @ dx)
    g = np.count_nonzero(ends.sum(axis=0)) if cluster else 240
    assert rows.term("a").std_error ** 2 == pytest.approx(g / (g - 1) * scores @ (ends @ ends.T > 0) @ scores)


def test_ties_for_the_last_place_share_it():
    neighbours = Neighbours(np.array([[1, 2, 3]] * 5), np.array([[1.0, 2, 2]] * 5), np.array([[0], [4]]))
    weights = neighbours.weights(3, "inverse_square", 0).toarray()
    assert weights[:2] == pytest.approx(np.array([[0, 12, 2, 2, 2], [0, 12, 3, 3, 0]]) / 18)


def test_rhos_variance_is_the_delta_methods():
    """The estimate's slope in each moment and in the lag is found numerically."""
    first = two_stage(Y, Matrix.of(Z), Instruments(Matrix.of(H)))
    equation = unweighted_equation(TOWN.weights, first.residuals)
    rho, e, form = equation.rho, equation.errors, equation.times(np.eye(N))
    assert (e @ form @ e, np.trace(form)) == pytest.approx((0, 0), abs=1e-6)

    def moment(rho, u):
        return (u - rho * W @ u) @ form @ (u - rho * W @ u)

    assert equation.slope == pytest.approx(
        (moment(rho + 1e-5, first.residuals) - moment(rho - 1e-5, first.residuals)) / 2e-5
    )
    by_lag = (
        moment(rho, first.residuals + 1e-5 * Z[:, -1]) - moment(rho, first.residuals - 1e-5 * Z[:, -1])
    ) / 2e-5
    linear = by_lag * np.linalg.pinv(oracle.project(H, Z))[-1] @ np.linalg.inv(np.eye(N) - rho * W)
    variance = np.mean(e**2)
    expected = 2 * variance**2 * np.sum(form**2) + (np.mean(e**4) - 3 * variance**2) * np.sum(
        np.diag(form) ** 2
    )
    expected += variance * linear @ linear
    assert equation.variance(TOWN.weights, first, 3, is_iid=True) == pytest.approx(
        expected / equation.slope**2
    )
    assert rho == pytest.approx(oracle.kelejian_prucha_rho(W, first.residuals), abs=1e-6)


def test_rho_beside_effects_solves_the_projected_moment():
    columns = Matrix(indicators(TOWN.zone), TOWN.regressors)
    x = np.column_stack([columns.coded.toarray(), TOWN.regressors])
    equation = projected_equation(0, Y, columns, TOWN.weights)
    first = two_stage(Y, columns, Instruments(columns))
    error = np.sqrt(equation.variance(TOWN.weights, first, 27, is_iid=True))
    assert equation.rho == pytest.approx(oracle.projected_rho(W, Y, x), abs=0.002 * error)
    # The error of the same moment, with its slope taken as its expectation's.
    filtered = x - equation.rho * W @ x
    m = np.eye(N) - filtered @ np.linalg.pinv(filtered)
    form = m @ ((W + W.T) / 2 - np.trace(m @ W) / np.trace(m) * np.eye(N)) @ m
    slope = 2 * np.trace(form @ W @ np.linalg.inv(np.eye(N) - equation.rho * W))
    assert error == pytest.approx(np.sqrt(2 * np.sum(form**2)) / slope, rel=0.15)


@pytest.mark.parametrize("estimator", ["error", "gs2sls_robust"])
def test_small_groups_do_not_pass_for_negative_dependence(estimator):
    random = np.random.default_rng(1)
    xy, x = random.uniform(0, 2000, (1200, 2)), random.normal(size=1200)
    block = np.argsort(np.lexsort([xy[:, 1], xy[:, 0] // 100])) // 4
    rows = Town(nearest(xy), outcome=x + random.normal(0, 0.3, 1200), a=x, block=block).fit(
        estimator=estimator, regressors="a", absorb="block", neighbors={"k": 5, "kernel": "uniform"}
    )
    assert abs(rows.term("spatial_error").estimate) < 2 * rows.term("spatial_error").std_error < 0.3
    assert rows.term("spatial_error").flag == "many_effects"
    assert rows.term("a").std_error == pytest.approx(0.3 / np.sqrt(900), rel=0.12)


def test_without_effects_rho_is_the_published_estimators():
    none, coded = np.empty((N, 0)), sparse.csr_array(np.ones((N, 1)))
    data = Data(Y, Matrix(coded, TOWN.regressors), np.arange(3) > 0, none, none, Errors(False))
    fitted, (estimates, errors) = (
        fit_spatial("gs2sls_robust", data, TOWN.weights),
        oracle.robust_gs2sls(Y, Z, H, W),
    )
    assert [*fitted.estimate, fitted.rho] == pytest.approx(estimates, rel=1e-5)
    found = np.append(np.diag(fitted.covariance(np.arange(4), data.errors)), fitted.rho_variance)
    assert found == pytest.approx(errors**2, rel=1e-4)


def test_a_constant_outcome_and_the_cube_of_a_year():
    year = 2010.0 + np.arange(N) % 9
    town = Town(nearest(TOWN.xy), outcome=Y, year=year, a=X[:, 1])
    raw, centred = (
        town.fit(
            estimator="lag",
            regressors=["a", *(f"{each} ^ {power}" for power in (1, 2, 3))],
            neighbors={"k": 5},
        )["coefficients"]
        for each in ("year", "(year - 2014)")
    )
    assert [*raw.estimate[-2:], *raw.std_error[-2:]] == pytest.approx(
        [*centred.estimate[-2:], *centred.std_error[-2:]], rel=1e-4
    )
    rows = Town(nearest(TOWN.xy), outcome=np.full(N, 3.3), a=X[:, 1]).fit(regressors="a", neighbors={"k": 5})
    assert (list(rows["coefficients"].estimate), set(rows["coefficients"].flag)) == (
        pytest.approx([3.3, 0]),
        {"no_interval"},
    )


@pytest.mark.parametrize("term", ["elementary_quality", "score"])
def test_a_first_stage_on_a_few_zones_is_flagged_however_strong_it_looks(term):
    random, zone = np.random.default_rng(1), np.arange(N) % 3
    quality, z, w = random.normal(size=(3, 3))[:, zone]
    town = Town(None, outcome=Y, z=z, w=w, elementary_zone=zone, **{term: quality})
    rows = town.fit(estimator="ols", endogenous=term, instruments=["z", "w"], errors="robust")
    assert rows.term(term).flag == "few_clusters"
    assert "only 3 zones or groups" in " ".join(rows.warnings)
