from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from pyhousing.demo.synthetic.repeat_sales import random_pairs
from pyhousing.indices.classic import fit_classic, variance_line
from pyhousing.indices.pairs import Pairs
from tests.indices.oracle import dummies

TRUTH = np.array([[0, 0.03, 0.1, 0.05, 0.2, 0.25, 0.22, 0.4]])
N_PERIODS = TRUTH.shape[1]
PERIODS = np.arange(N_PERIODS)


def market(seed, per_period=0.0, n_pairs=200):
    random = np.random.default_rng(seed)
    return random_pairs(
        random, TRUTH, n_pairs, lambda held: random.normal(0, np.sqrt(0.005 + per_period * held))
    )


@pytest.mark.parametrize("method", ["bmn", "case_shiller"])
@pytest.mark.parametrize("base", [0, 3])
def test_equals_dense_least_squares(method, base):
    pairs = market(1, per_period=0.004 * (method == "case_shiller"))
    x, y = np.delete(dummies(pairs, N_PERIODS), base, axis=1), pairs.log_return
    if method == "case_shiller":
        held = np.column_stack([np.ones(len(y)), pairs.second - pairs.first])
        spread = np.sqrt(held @ optimize.nnls(held, (y - x @ np.linalg.lstsq(x, y)[0]) ** 2)[0])
        x, y = x / spread[:, None], y / spread
    estimate, (squares,), *_ = np.linalg.lstsq(x, y)
    degrees = len(y) - x.shape[1]
    margin = stats.t.ppf(0.975, degrees) * np.sqrt(squares / degrees * np.diag(np.linalg.inv(x.T @ x)))
    index = fit_classic(method, pairs, N_PERIODS).path.change(base, PERIODS)
    assert index.value == pytest.approx(np.insert(estimate, base, 0))
    assert index.high == pytest.approx(np.insert(estimate + margin, base, 0))


@pytest.mark.parametrize("base", [0, 3])
def test_arithmetic_equals_dense_instrumental_variables(base):
    pairs = market(2)
    prices = dummies(pairs, N_PERIODS, pairs.first_price, pairs.second_price)
    z, x = (np.delete(matrix, base, axis=1) for matrix in (dummies(pairs, N_PERIODS), prices))
    deflators = np.insert(np.linalg.solve(z.T @ x, -z.T @ prices[:, base]), base, 1)
    assert np.exp(
        fit_classic("arithmetic", pairs, N_PERIODS).path.change(base, PERIODS).value
    ) == pytest.approx(1 / deflators)


@pytest.mark.parametrize("method", ["bmn", "arithmetic"])
def test_errors_allow_for_weights_and_for_noise_that_grows_with_holding(method):
    pairs = replace(market(3, 0.01, 600), weight=np.random.default_rng(1).uniform(0.5, 2, 600))
    d, fitted = dummies(pairs, N_PERIODS)[:, 1:], fit_classic(method, pairs, N_PERIODS)
    if method == "bmn":
        influence = np.linalg.solve(d.T * pairs.weight @ d, d.T * pairs.weight)
        level = influence @ pairs.log_return
        errors = pairs.log_return - d @ level
    else:
        prices = dummies(pairs, N_PERIODS, pairs.first_price, pairs.second_price)
        influence = np.linalg.solve(d.T * pairs.weight @ prices[:, 1:], d.T * pairs.weight)
        deflators = np.append(1, -influence @ prices[:, 0])
        value, level = np.abs(prices) @ deflators / 2, -np.log(deflators[1:])
        errors, influence = prices @ deflators / value, influence * value / deflators[1:, None]
    held = np.column_stack([np.ones(600), pairs.second - pairs.first])
    line = optimize.nnls(held, errors**2)[0]
    line *= np.sum(errors**2 / (held @ line)) / (600 - 7)
    assert fitted.path.level[1:] == pytest.approx(level)
    assert fitted.path.covariance[1:, 1:] == pytest.approx(influence * (held @ line) @ influence.T)
    assert [fitted.noise.variance, fitted.noise.variance_per_period] == pytest.approx(line)


@pytest.mark.parametrize("squares", [[1, 2, 4, 4], [5, 3, 2, 1], [0, 0, 1, 9]])
def test_the_variance_line_is_non_negative_least_squares(squares):
    held = np.array([1.0, 2, 4, 5])
    expected = optimize.nnls(np.column_stack([np.ones(4), held]), squares)[0]
    assert variance_line(np.array(squares, float), held) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["bmn", "case_shiller", "arithmetic"])
def test_unlinked_and_empty_periods_are_null(method):
    pairs = Pairs(np.array([0, 3]), np.array([1, 4]), np.ones(2), np.array([1.1, 1.5]), np.zeros(2, int))
    fitted = fit_classic(method, pairs, 5)
    assert np.exp(fitted.path.change(0, range(5)).value) == pytest.approx(
        [1, 1.1, np.nan, np.nan, np.nan], nan_ok=True
    )
    assert np.exp(fitted.path.change(3, range(5)).value) == pytest.approx(
        [np.nan, np.nan, np.nan, 1, 1.5], nan_ok=True
    )
    assert np.isnan(fitted.path.change(0, range(5)).low[1])
