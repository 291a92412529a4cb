"""The stages' smaller formulas, each against a simulation, a known truth or a slower way."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, stats

from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.valuation.comparables import adjust
from pyhousing.valuation.history import Resales, fit_history
from pyhousing.valuation.homes import link_sales
from pyhousing.valuation.support import find_support, unit_ratio
from pyhousing.valuation.trend import model, terms
from pyhousing.valuation.trend.effects import MARKET, PLACE, Curve
from tests.valuation.arrays import cells_of, split, trend_of


@pytest.fixture(scope="module")
def town():
    sales, log_price, _, _ = split(town_of_homes(3000, 7), "2021-09-30")
    return trend_of(sales, log_price), log_price


def test_the_stored_effects_are_the_terms_own(town):
    trend = town[0]
    ends = np.array([[curve.knots[0], curve.knots[-1]] for curve in trend.effects.curves]).T
    inside = replace(trend.sales, numbers=np.clip(trend.sales.numbers, *ends))
    assert trend.effects.parts(inside).sum(axis=1) == pytest.approx(trend.fitted_values(), abs=1e-12)


def test_a_curve_carries_on_with_its_last_elasticity():
    knots = np.array([30.0, 50, 80, 120, 200, 300])
    curve = Curve(knots, 80, 0.7 * np.log(knots), 0)
    sizes = np.array([10, 600, 2500])
    assert curve.of(sizes) == pytest.approx(0.7 * np.log(sizes))
    assert curve.of(np.array([1e9])) == pytest.approx(0.7 * np.log(3000))


def test_a_rising_curve_is_the_isotonic_fit(town):
    sales = town[0].sales
    truth = np.where(sales.numbers[:, 1] < 50, -0.002, 0.006) * (sales.numbers[:, 1] - 50)
    log_price = 12 + truth + np.random.default_rng(1).normal(0, 0.05, len(sales))
    curve, order = trend_of(sales, log_price, [1]).effects.curves[1], np.argsort(sales.numbers[:, 1])
    assert np.all(np.diff(curve.heights) >= 0)
    assert np.std(curve.of(sales.numbers[order, 1]) - optimize.isotonic_regression(truth[order]).x) < 0.008


def test_a_sales_previous_one_is_its_homes_latest_on_an_earlier_day():
    home, day = np.random.default_rng(1).integers(8, size=60), np.arange(60) // 5
    expected = [
        max(np.flatnonzero((home == own) & (day < then)), default=-1)
        for own, then in zip(home, day, strict=True)
    ]
    assert link_sales(home, day).tolist() == expected


def test_the_error_scale_of_each_place_is_recovered(town):
    sales = town[0].sales
    is_noisy = cells_of(sales) % 2 == 0
    log_price = 12 + np.where(is_noisy, 0.2, 0.05) * np.random.default_rng(1).standard_t(4, len(sales))
    fitted = trend_of(sales, log_price).fitted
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
    assert trend.effects.forecast_variance(last + np.arange(-1, 25)) == pytest.approx(
        [0, 0, *simulated], rel=0.03
    )


def test_few_knots_add_the_variance_of_a_walk_around_their_lines(town, monkeypatch):
    sales, log_price = town[0].sales, town[1]
    monkeypatch.setattr(model, "_STEPS", (12,))
    trend = trend_of(sales, log_price)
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


def test_adjustments_add_up_and_spare_what_the_homes_share():
    parts, sale_parts = np.array([[12.5, 0.1, 0, 0.3, 0.2]]), np.array([[[12.4, 0.15, 0, 0.1, 0.2]]])
    without_trees = adjust(parts, sale_parts, np.array([[0.12]]), np.array([[0.25]]))
    assert without_trees[0, 0] == pytest.approx([0.12, -0.07, 0.2, 0])
    with_trees = adjust(parts, sale_parts, np.array([[0.12]]), np.array([[0.277]]))
    assert with_trees[0, 0] == pytest.approx([0.12, -0.063, 0.22, 0])


@pytest.mark.parametrize(("n_resales", "expected"), [(0, 0.5), (20_000, 0.3)])
def test_persistence_goes_from_a_half_to_the_truth(n_resales, expected):
    before, noise = np.random.default_rng(4).normal(0, 0.1, (2, n_resales))
    inputs = np.column_stack([before, np.full(n_resales, 3), np.zeros((n_resales, 3))])
    history = fit_history(Resales(np.arange(n_resales), inputs), 0.3 * before + noise, 0.07)
    assert history.persistence == pytest.approx(expected, abs=0.02)


@pytest.fixture(scope="module")
def in_feet(town):
    """Sales with a floor area and a skewed lot in square feet, rooms, a year of building, an age and a basement."""
    sales, random = town[0].sales, np.random.default_rng(1)
    floor, age = (sales.numbers[:, 0] * 10.76).round(), sales.numbers[:, 1]
    lot, rooms = (
        random.lognormal(8.5, 0.9, len(sales)).round(),
        (floor / 200 + random.random(len(sales))).round(),
    )
    basement = (random.random(len(sales)) < 0.5) * (floor / 2).round()
    return replace(sales, numbers=np.column_stack([floor, lot, rooms, 2020 - 2 * age, age, basement]))


@pytest.mark.parametrize(
    ("column", "value", "is_beyond"),
    [
        *((0, value, True) for value in (0, -1, 167, 400, 20_000)),
        *((1, value, True) for value in (0, -9999, 0.15, 2e6)),
        (3, 2023, True),
        (3, 0, True),
        (4, -10, True),
        (5, -1, True),
        (5, 3, True),
        (0, 1800, False),
        (1, 40_000, False),
        (3, 2022, False),
        (4, 0, False),
        (4, 103, False),
        (5, 0, False),
    ],
)
def test_a_number_is_judged_on_its_own_scale_and_beside_the_others(in_feet, column, value, is_beyond):
    """400 is within the sales' range, but not for nine rooms. The sales end in 2021."""
    home = replace(in_feet[-1:], numbers=np.array([[1800.0, 5000, 9, 1960, 30, 900]]))
    home.numbers[0, column] = value
    assert (find_support(in_feet).excess(home) > 1).any() == is_beyond


def test_sound_homes_are_seldom_out_of_range_and_the_sales_own_zeros_prove_nothing(in_feet):
    sales, homes = in_feet[np.arange(0, len(in_feet), 2)], in_feet[np.arange(1, len(in_feet), 2)]
    sales.numbers[::100, 0] = 0
    support = find_support(sales)
    assert (support.excess(homes) > 1).any(axis=1).mean() < 0.01
    assert np.isnan(support.cleaned(sales).numbers[:, 0]).tolist() == (sales.numbers[:, 0] == 0).tolist()


def test_a_unit_is_a_common_factor_and_rebuilding_is_not():
    sold, same = np.linspace(50, 200, 40), np.arange(40)
    assert unit_ratio(sold, sold * 10.76 * np.linspace(0.99, 1.01, 40), same) == pytest.approx(
        10.76, rel=1e-3
    )
    assert unit_ratio(sold, sold * np.linspace(1, 2, 40), same) is None
    assert unit_ratio(sold, sold * 1.3, same) is None
