"""The stages' smaller formulas, each against a simulation, a known truth or a slower way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.valuation.history import Resales, fit_history
from pyhousing.valuation.neighbors import _adjustment_variance, find_neighbors
from pyhousing.valuation.ratios import ratio_study
from pyhousing.valuation.support import find_support, unit_ratio
from pyhousing.valuation.trend import model, terms
from pyhousing.valuation.trend.model import FIRST_FEATURE, MARKET, PLACE, fit_trends
from tests.valuation.arrays import split


@pytest.fixture(scope="module")
def town():
    sales, log_price, homes, _, cells = split(town_of_homes(3000, 7), "2021-09-30")
    return fit_trends(sales, log_price, cells.of_sales, sales.month.max() + 24), log_price, homes, cells


def test_the_error_scale_of_each_place_is_recovered(town):
    sales, cells = town[0].sales, town[3]
    is_noisy = cells.of_sales % 2 == 0
    log_price = 12 + np.where(is_noisy, 0.2, 0.05) * np.random.default_rng(1).standard_t(4, len(sales))
    fitted = fit_trends(sales, log_price, cells.of_sales, sales.month.max()).fitted
    assert np.median(np.abs(fitted.scaled_residuals)) == pytest.approx(stats.t(4).ppf(0.75), rel=0.05)
    assert np.median(fitted.scales[is_noisy]) > 2 * np.median(fitted.scales[~is_noisy])


def test_a_forecasts_variance_is_that_of_simulated_trends(town):
    trend, random, n = town[0], np.random.default_rng(2), 40_000
    last, position = trend.sales.month.max(), trend.local[0][0]
    sigmas = [[0.1, 0.01, 0.03] if at == position else own for at, own in enumerate(trend.fitted.sigmas)]
    trend = replace(trend, fitted=replace(trend.fitted, sigmas=sigmas))
    common = trend.path().covariance[last - trend.first_month :, last - trend.first_month :]
    market = random.multivariate_normal(np.zeros(25), common, n)
    local = (
        random.normal(0, 0.01, (n, 24)).cumsum(axis=1)
        + random.normal(0, 0.03, (n, 1)) * np.arange(1, 25) / 12
    )
    simulated = np.var(market[:, 1:] - market[:, :1] + local, axis=0)
    assert trend.forecast_variance(last + np.arange(-1, 25)) == pytest.approx([0, 0, *simulated], rel=0.03)


def test_few_knots_add_the_variance_of_a_walk_around_their_lines(town, monkeypatch):
    sales, log_price, cells = town[0].sales, town[1], town[3]
    monkeypatch.setattr(model, "_STEPS", (12,))
    trend = fit_trends(sales, log_price, cells.of_sales, sales.month.max())
    with_walk, months = trend.path(np.array([0])).covariance, np.arange(trend.n_months)
    monkeypatch.setattr(model, "_bridges", lambda n, _: np.zeros((n, n)))
    added = with_walk - trend.path(np.array([0])).covariance
    knots = np.arange(0, trend.n_months + 12, 12)
    between = np.minimum.outer(months, knots[1:])
    given_knots = np.minimum.outer(months, months) - between @ np.linalg.solve(
        np.minimum.outer(knots[1:], knots[1:]), between.T
    )
    assert added == pytest.approx(given_knots * trend.fitted.sigmas[trend.local[0][0]][1] ** 2, abs=1e-12)


def test_growth_is_a_stationary_autoregression_and_a_walk_grows_with_time():
    contrasts = terms.common_trend(MARKET, 0, 24)[1].priors[0].contrasts
    growth = np.diff(np.eye(contrasts.shape[1]), axis=0) @ np.linalg.pinv(contrasts)
    assert growth @ growth.T == pytest.approx(linalg.toeplitz(0.85 ** np.arange(len(growth))) / (1 - 0.85**2))
    walk = terms.local_trends(PLACE, 0, 2, 0, 25, step=6).priors[1].contrasts
    assert np.sum((np.array([-1, 0, 0, 0, 1, 0]) @ np.linalg.pinv(walk)) ** 2) == pytest.approx(24)


def test_the_growth_path_has_a_knot_each_quarter(town):
    sales, first = town[0].sales, town[0].first_month
    term = terms.common_trend(MARKET, first, 36)[1]
    assert term.design(sales) @ np.arange(term.size) ** 2 == pytest.approx(
        np.interp(sales.month - first, 3 * np.arange(term.size), np.arange(term.size) ** 2)
    )


def test_a_wild_price_barely_moves_its_neighbours_and_is_no_comparable(town):
    trend, log_price, homes, cells = town

    def found(prices):
        own = fit_trends(trend.sales, prices, cells.of_sales, int(homes.month.max()))
        return find_neighbors(own, prices, own.parts(own.sales), homes, own.parts(homes), cells)

    before = found(log_price)
    wild = np.unique(before.comparables[:20, 0])
    after = found(log_price + 7 * np.isin(np.arange(len(log_price)), wild))
    assert np.abs(after.homes.mean - before.homes.mean)[:20].mean() < 0.015
    assert not np.isin(after.comparables, wild).any()


def test_adjustment_variance_is_the_variance_of_the_adjustments():
    own, others = np.random.default_rng(3).normal(size=(2, 4, FIRST_FEATURE + 2))
    day, other_day = np.full(4, 1000), 1000 - 365 * np.arange(4)
    halves = (own[:, None] - others)[:, :, PLACE + 1 :] / 2
    expected = np.sum(halves**2, axis=2) + 0.02**2 * np.arange(4)
    assert _adjustment_variance(own, others, day, other_day) == pytest.approx(expected)


@pytest.mark.parametrize(("n_resales", "expected"), [(0, 0.5), (20_000, 0.3)])
def test_persistence_goes_from_a_half_to_the_truth(n_resales, expected):
    before, noise = np.random.default_rng(4).normal(0, 0.1, (2, n_resales))
    inputs = np.column_stack([before, np.full(n_resales, 3), np.zeros((n_resales, 3))])
    history = fit_history(Resales(np.arange(n_resales), inputs), 0.3 * before + noise, 0.07)
    assert history.persistence == pytest.approx(expected, abs=0.02)


def test_an_unknown_feature_adds_the_variance_of_its_effect(town):
    trend, homes = town[0], town[2][np.zeros(5, int)]
    homes.numbers[:] = np.median(trend.sales.numbers, axis=0)
    homes.numbers[1, 0] = homes.numbers[2, 1] = np.nan
    homes.categories[3] = homes.groups[4] = -1
    parts = trend.parts(trend.sales)
    expected = [0, *parts[:, FIRST_FEATURE:].var(axis=0), parts[:, PLACE].var()]
    assert find_support(trend.sales, parts, homes).variance == pytest.approx(expected)


def test_a_unit_is_a_common_factor_and_rebuilding_is_not():
    sold, same = np.linspace(50, 200, 40), np.arange(40)
    assert unit_ratio(sold, sold * 10.76 * np.linspace(0.99, 1.01, 40), same) == pytest.approx(
        10.76, rel=1e-3
    )
    assert unit_ratio(sold, sold * np.linspace(1, 2, 40), same) is None


def test_the_ratio_studys_errors_are_the_jackknifes():
    random = np.random.default_rng(5)
    price = random.lognormal(12, 0.5, 300)
    value = price**0.9 * 3.3 * random.lognormal(0, 0.12, 300)
    found = ratio_study(value, price)
    each = [ratio_study(np.delete(value, row), np.delete(price, row)) for row in range(300)]
    for name in ("prd", "prb"):
        error = np.std([getattr(one, name).value for one in each]) * np.sqrt(299)
        own = getattr(found, name)
        assert (own.high - own.value) / stats.t(298).ppf(0.975) == pytest.approx(error, rel=0.02)
