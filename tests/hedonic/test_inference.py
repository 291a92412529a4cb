"""Weights, two-way clusters, effective counts and tests of form, on arrays."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, stats

from pyhousing.hedonic import partialled, residuals
from pyhousing.hedonic.fit import fit_hedonic
from pyhousing.hedonic.robust import fit_robust
from pyhousing.inference.concentration import semi_definite
from tests.calibration.published import hedonic, regression, time_dummy_index
from tests.hedonic.arrays import sample
from tests.hedonic.oracle import dense_fit, indicators

Y, X, GROUP = sample(1, [3, 9, 5, 14] * 10)
RANDOM = np.random.default_rng(2)
N, MONTH, WEIGHTS = len(Y), RANDOM.integers(35, size=len(Y)), RANDOM.uniform(0.2, 3, len(Y))


def fit(*arguments, **options):
    return fit_hedonic(*regression(*arguments, **options))


def assert_equal(fitted, expected):
    found = fitted.coefficients
    assert np.array([found.estimate, found.std_error]) == pytest.approx(np.array(expected), rel=1e-8)


@pytest.mark.parametrize(
    ("errors", "oracle"), [("iid", "inverse variances"), ("robust", "robust"), ("cluster", "cluster")]
)
def test_weights(errors, oracle):
    fitted = fit(Y, X, GROUP, [GROUP] * (errors == "cluster"), errors, WEIGHTS, absorbed=[MONTH])
    assert_equal(fitted, dense_fit(Y, X, [GROUP, MONTH], WEIGHTS, oracle, GROUP, [GROUP]))


def test_pd_weights_a_pair_by_the_product_of_its_sales_weights():
    i, j = np.nonzero(np.triu(GROUP[:, None] == GROUP, 1))
    root = np.sqrt(WEIGHTS[i] * WEIGHTS[j])
    expected = np.linalg.lstsq((X[i] - X[j]) * root[:, None], (Y[i] - Y[j]) * root)[0]
    assert fit(Y, X, GROUP, weights=WEIGHTS, pairwise=True).coefficients.estimate == pytest.approx(expected)


def test_a_robust_fit_keeps_the_weights_of_the_sales_that_it_keeps():
    wild = np.flatnonzero(GROUP == 3)[0]
    fitted = fit_robust(*regression(Y + 50 * (np.arange(N) == wild), X, GROUP, weights=WEIGHTS))
    y, x, group, weights = (np.delete(each, wild, axis=0) for each in (Y, X, GROUP, WEIGHTS))
    assert fitted.coefficients.estimate == pytest.approx(dense_fit(y, x, [group], weights)[0])
    # The wild sale counts as one at the cut, of about four standard deviations.
    rest = fit(y, x, group, weights=weights).statistics["residual_variance"]
    assert fitted.statistics["residual_variance"] / rest == pytest.approx(1 + 15 / N, abs=0.02)


@pytest.mark.parametrize("most", [0, 10**9])
def test_two_way_clusters_by_either_route(monkeypatch, most):
    monkeypatch.setattr(residuals, "_MOST_SUMS", most)
    monkeypatch.setattr(partialled, "_MOST_KEPT", most)
    fitted = fit(Y, X, GROUP, [GROUP, MONTH], weights=WEIGHTS, absorbed=[MONTH // 2])
    assert_equal(fitted, dense_fit(Y, X, [GROUP, MONTH // 2], WEIGHTS, "two-way", [GROUP, MONTH], [GROUP]))
    assert fitted.coefficients.degrees_of_freedom == 34


def test_a_negative_variance_is_mended_and_a_sound_one_left():
    assert semi_definite(np.diag([4.0, -1.0])) == pytest.approx(np.diag([4, 0]))
    assert semi_definite(np.array([[1.0, 2], [2, 1]])) == pytest.approx(np.array([[1, 2], [2, 1]]))


def test_effective_counts_equal_their_definition():
    full = np.column_stack([np.ones(N), X - X.mean(axis=0)])
    influence, errors = np.linalg.pinv(full), Y - full @ np.linalg.lstsq(full, Y)[0]
    assert fit(Y, X, errors="robust").effective == pytest.approx(
        (influence**2).sum(1) ** 2 / (influence**4).sum(1)
    )
    together = (GROUP[:, None] == GROUP) & ~np.eye(N, dtype=bool)
    correlation = np.outer(errors, errors)[together].mean() / np.mean(errors**2)
    covariance = np.eye(N) + correlation * together
    parts = (influence * (influence @ covariance)) @ indicators(GROUP)
    assert fit(Y, X, clusters=[GROUP]).effective == pytest.approx(parts.sum(1) ** 2 / (parts**2).sum(1))


@pytest.mark.parametrize(
    ("options", "flag"),
    [({"clusters": [GROUP]}, "few_clusters"), ({"errors": "robust"}, "few_sales"), ({}, None)],
)
def test_a_numeric_term_that_lives_in_one_cluster_is_flagged(options, flag):
    rows = hedonic(Y, np.column_stack([np.random.default_rng(3).normal(size=N), GROUP == 1]), **options)
    assert (*rows.term("x0").flag, *rows.term("x1").flag) == (None, flag)


@pytest.mark.parametrize("most", [0, 500, 10**9])
@pytest.mark.parametrize("others", [[], [np.arange(N) // 2]])
def test_an_index_clustered_by_its_own_period_is_flagged_and_warns(monkeypatch, most, others):
    monkeypatch.setattr(residuals, "_MOST_SUMS", most)
    rows = time_dummy_index(Y, X, clusters=[*others, np.arange(N) % 10], period=np.arange(N) % 10)
    assert list(rows["price_index"].flag) == [None, *["few_clusters"] * 9]
    assert "9 values rest on too few clusters" in rows.warnings[0]


@pytest.mark.parametrize("outcome", [np.full(N, 12.3), X @ [0.1, 0.7]])
def test_an_exact_fit_has_no_p_values(outcome):
    rows = hedonic(outcome, X, clusters=[GROUP], bootstrap=99)
    assert np.isnan(rows["coefficients"].p_value).all()
    assert set(rows["coefficients"].flag) == {"no_interval"}
    assert "fitted exactly" in rows.warnings[0]


def test_the_cube_of_a_year_is_estimated():
    year = 2010.0 + MONTH % 12
    centred = fit(Y, np.column_stack([(year - 2016) ** power for power in (1, 2, 3)]), GROUP).coefficients
    fitted = fit(Y, np.column_stack([year, year**2, year**3, 3 * year**3 - year]), GROUP)
    a, b, c = map(Fraction, centred.estimate)
    expected = [a - 2 * b * 2016 + 3 * c * 2016**2, b - 3 * c * 2016, c]
    assert fitted.coefficients.estimate == pytest.approx(list(map(float, expected)), rel=1e-5)
    assert fitted.coefficients.std_error[2] == pytest.approx(centred.std_error[2], rel=1e-5)
    assert list(fitted.dropped) == ["x3"]


def squares(y, *columns, weights=1.0):
    root = np.sqrt(weights * np.ones(N))
    x = np.column_stack(columns) * root[:, None]
    return np.sum((y * root - x @ np.linalg.lstsq(x, y * root)[0]) ** 2)


def test_adjusted_r_squared_and_the_joint_test():
    found, dummies = fit(Y, X, GROUP).statistics, indicators(GROUP)
    variance = squares(Y, X, dummies) / (N - 42)
    f = (squares(Y, dummies) - squares(Y, X, dummies)) / 2 / variance
    expected = {
        "residual_variance": variance,
        "rmse": np.sqrt(squares(Y, X, dummies) / N),
        "adjusted_r_squared": 1 - variance / np.var(Y, ddof=1),
        "adjusted_within_r_squared": 1 - variance / (squares(Y, dummies) / (N - 40)),
        "f_statistic": f,
        "f_p_value": stats.f.sf(f, 2, N - 42),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=0)


def test_box_cox_equals_the_profile_likelihood():
    price, dummies = (30 + Y) ** 2, indicators(GROUP)

    def deviance(power):
        rest = squares(stats.boxcox(price, power), X, dummies, weights=WEIGHTS)
        return (N - 42) * (np.log(rest) - 2 * (power - 1) * np.log(price).mean())

    best, found = (
        optimize.minimize_scalar(deviance, bounds=(-2, 2)),
        fit(np.log(price), X, GROUP, weights=WEIGHTS, box_cox=True).statistics,
    )
    assert found["box_cox_lambda"] == pytest.approx(best.x, abs=1e-3)
    for name, power in [("log", 0), ("linear", 1)]:
        assert found[f"box_cox_{name}"] == pytest.approx(deviance(power) - best.fun, rel=1e-4)
        assert found[f"box_cox_{name}_p_value"] == pytest.approx(
            stats.chi2.sf(deviance(power) - best.fun, 1), rel=1e-3
        )


def test_p_values_and_intervals_are_students():
    found = hedonic(Y + X[:, 1] * 1.5, X, GROUP, [GROUP])["coefficients"]
    assert found.p_value == pytest.approx(2 * stats.t.sf(np.abs(found.estimate / found.std_error), 39))
    assert np.array([found.conf_low, found.conf_high]) == pytest.approx(
        np.array(stats.t.interval(0.95, 39, found.estimate, found.std_error))
    )
