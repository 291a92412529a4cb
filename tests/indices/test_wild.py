"""Robust indices, against known truth and against plain fits on the rows that are sound."""

import numpy as np
import pytest

from pyhousing.hedonic.robust import fit_robust as fit_robust_hedonic
from pyhousing.indices.classic import fit_classic, fit_robust
from pyhousing.indices.pairs import Pairs
from tests.hedonic import arrays

N_PERIODS = 8
TRUTH = 0.03 * np.arange(N_PERIODS)
PERIODS = np.arange(1, N_PERIODS)


def market(seed, noise, n=600):
    random = np.random.default_rng(seed)
    first, second = np.sort(random.permuted(np.tile(np.arange(N_PERIODS), (n, 1)), axis=1)[:, :2]).T
    bought = np.exp(random.normal(12, 0.3, n))
    sold = bought * np.exp(TRUTH[second] - TRUTH[first] + noise(random, n))
    return Pairs(first, second, bought, sold, 0 * first)


def bounded(random, n):
    return random.uniform(-0.1, 0.1, n)


def heavy(random, n):
    return 0.08 * random.standard_t(3, n)


@pytest.mark.parametrize("method", ["bmn", "case_shiller", "arithmetic"])
def test_placeholders_in_a_third_of_the_base_periods_pairs_change_nothing(method):
    pairs = market(1, bounded)
    is_wild = (pairs.first == 0) & (np.arange(len(pairs)) % 3 == 0)
    pairs.first_price[is_wild] = 1
    expected = fit_classic(method, pairs[~is_wild], N_PERIODS).path.change(0, PERIODS)
    found = fit_robust(method, pairs, N_PERIODS).path.change(0, PERIODS)
    assert np.array([found.value, found.low]) == pytest.approx(np.array([expected.value, expected.low]))
    assert np.abs(fit_classic(method, pairs, N_PERIODS).path.change(0, PERIODS).value - TRUTH[1:]).min() > 0.2


def test_too_few_pairs_are_all_kept():
    for n in (0, 1, 12):
        assert len(fit_robust("bmn", market(1, heavy)[:n], N_PERIODS).pairs) == n


def test_repeat_sales_intervals_cover_under_heavy_tails():
    bands = [fit_robust("bmn", market(seed, heavy), N_PERIODS).path.change(0, PERIODS) for seed in range(400)]
    assert 0.935 < np.mean([(band.low < TRUTH[1:]) & (TRUTH[1:] < band.high) for band in bands]) < 0.965


@pytest.fixture
def robustly(monkeypatch):
    def fit(*arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(arrays, "fit_hedonic", fit_robust_hedonic)
            return arrays.fit_arrays(*arguments, **options)

    return fit


@pytest.mark.parametrize("pairwise", [False, True])
def test_a_regression_equals_the_plain_one_on_the_sound_rows(robustly, pairwise):
    random = np.random.default_rng(2)
    _, x, group = arrays.sample(2, random.integers(8, 20, 40))
    month = random.integers(6, size=len(group))
    is_wild = (x[:, 0] > 0) & (np.arange(len(group)) % 9 == 0)
    y = x @ [1, -2] + np.sin(group) + month / 10 + bounded(random, len(group)) - 9 * is_wild
    sound = ~is_wild
    expected = arrays.fit_arrays(y[sound], x[sound], group[sound], [month[sound]], pairwise=pairwise)
    found = robustly(y, x, group, [month], pairwise=pairwise, batch_rows=70)
    assert found.n_obs == sound.sum()
    assert found.coefficients.estimate == pytest.approx(expected.coefficients.estimate, rel=1e-9)
    assert found.coefficients.std_error == pytest.approx(expected.coefficients.std_error, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("group_size", [2, 6])
def test_regression_intervals_cover_under_heavy_tails(robustly, group_size):
    covered = []
    for seed in range(120):
        random = np.random.default_rng(seed)
        group = np.arange(360) // group_size
        x = random.normal(size=(360, 6))
        low, high = robustly(np.sin(group) + heavy(random, 360), x, group).coefficients.interval
        covered.append((low < 0) & (high > 0))
    assert 0.93 < np.mean(covered) < 0.975
