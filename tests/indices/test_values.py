"""The interval around a home's value."""

import numpy as np
import pytest
from scipy import stats

from pyhousing.demo.synthetic.repeat_sales import random_pairs
from pyhousing.indices.classic import fit_classic
from pyhousing.indices.paths import GaussianPath, Noise, PartialPath
from pyhousing.indices.resales import Resales, resale_errors
from pyhousing.inference import Band
from tests.calibration.published import pair_index
from tests.helpers import build
from tests.indices.oracle import dummies


def test_with_few_resales_it_adds_noise_holding_time_and_the_index():
    path = GaussianPath(np.array([0, 0.1, 0.3]), np.array([[0, 0, 0], [0, 4e-3, 1e-3], [0, 1e-3, 9e-3]]), 12)
    band = Noise(0.01, 0.002, 12).added_to(path.change([0, 1, 2], 2), np.array([2, 1, 0]))
    margin = stats.t.ppf(0.975, 12) * np.sqrt([0.014 + 9e-3, 0.012 + 11e-3, 0.01])
    assert np.array([band.low, band.high]) == pytest.approx(
        np.array([0.3, 0.2, 0]) + np.outer([-1, 1], margin)
    )


def test_resale_errors_are_studentised_in_the_fit_and_out_of_it():
    random = np.random.default_rng(1)
    pairs = random_pairs(random, np.zeros((1, 8)), 40, lambda held: random.normal(0, 0.1, len(held)))
    is_fitted, d = np.arange(40) < 30, dummies(pairs, 8)[:, 1:]
    fitted = fit_classic("bmn", pairs[is_fitted], 8)
    leverage = np.diag(d @ np.linalg.inv(d[:30].T @ d[:30]) @ d.T)
    errors = pairs.log_return - d @ np.linalg.lstsq(d[:30], pairs.log_return[:30])[0]
    expected = errors / np.sqrt(np.where(is_fitted, 1 - leverage, 1 + leverage))
    for path in (fitted.path, PartialPath(fitted.path, 0, 7)):
        assert resale_errors(path, fitted.noise, pairs, is_fitted) == pytest.approx(expected)


def test_each_holding_time_and_segment_gets_its_own_ends():
    random, n = np.random.default_rng(1), 400_000
    held, segment = random.integers(12, size=n), random.integers(2, size=n)
    scale = 0.05 * np.sqrt(1 + held) * (1 + segment)
    errors = scale * np.where(held == 1, random.exponential(size=n) - 1, random.normal(size=n))
    resales, exact = Resales.of(errors, held, segment, 3), Band(*np.zeros((3, 3)))
    ends = np.array([[-1.96, -0.975, -1.96], [1.96, 2.689, 1.96]]) * 0.05 * np.sqrt([1, 2, 12])
    for number, factor in [(0, 1), (1, 2), (2, 1.5)]:
        band = resales.added_to(exact, np.array([0, 1, 11]), number)
        assert np.array([band.low, band.high]) == pytest.approx(factor * ends, rel=0.06)
    band = resales.added_to(Band(*np.array([[1.0], [0.7], [1.4]])), np.array([11]), 0)
    assert [*band.low, *band.high] == pytest.approx(
        [1 - np.hypot(0.3, 0.34), 1 + np.hypot(0.4, 0.34)], abs=0.01
    )
    assert Resales.of(errors[:99], held[:99], segment[:99], 2) is None


def test_bands_of_holding_time_hold_150_resales():
    held = np.repeat(np.arange(6), [100, 60, 150, 10, 200, 149])
    assert list(Resales.of(np.random.default_rng(1).normal(size=len(held)), held, 0 * held, 1).edges) == [
        1,
        2,
    ]


@pytest.mark.slow
def test_every_index_covers_the_resales_that_it_leaves_out(tmp_path):
    """A tenth of the homes double, which each of these indices trims, discounts or absorbs."""
    random, n = np.random.default_rng(1), 3000

    def noise(held):
        return random.normal(0, 0.05, len(held)) + (random.random(len(held)) < 0.1) * random.uniform(
            0.5, 1, len(held)
        )

    pairs = random_pairs(random, np.zeros((1, 6)), n, noise)
    years = np.datetime64("2010") + np.append(pairs.first, pairs.second)
    sales = {
        "property_id": np.tile(np.arange(n), 2),
        "sale_date": years.astype("datetime64[D]"),
        "price": np.append(pairs.first_price, pairs.second_price),
    }
    indices = {
        "trimmed": {"method": "bmn", "max_annual_return": 0.1},
        "robust": {"method": "case_shiller", "robust": True},
        "hrs": {"method": "hrs", "route": "fast"},
        "home_effects": {"method": "hedonic", "group": "property_id"},
    }
    config = {
        "cleaning": False,
        "indices": {name: index | {"period": "year"} for name, index in indices.items()},
    }
    warehouse = build(tmp_path, config, sales)
    for name in indices:
        query = "select value_low / last_price, value_high / last_price from property_values"
        low, high = warehouse.array(
            f"{query} where fit_name = ? and last_sale_date < valued_period order by all", name
        ).T
        resale = np.exp([noise(low) for _ in range(30)])
        assert np.mean((low < resale) & (resale < high)) == pytest.approx(0.95, abs=0.02), name


def test_a_few_resales_still_widen_an_index_that_left_out_the_wild_ones():
    random = np.random.default_rng(1)
    pairs = random_pairs(
        random, np.zeros((1, 3)), 80, lambda _: np.where(np.arange(80) < 8, 1, random.normal(0, 0.02, 80))
    )
    growth = pair_index(pairs, 3, with_values=True, method="bmn", robust=True)["growth"]
    assert np.log(growth.growth_high[-1]) == pytest.approx(2 * np.sqrt(0.1), rel=0.1)


@pytest.mark.parametrize("method", ["bmn", "arithmetic", "goetzmann"])
def test_prices_that_never_change_give_a_warning(method):
    rows = pair_index(
        random_pairs(np.random.default_rng(1), np.zeros((1, 3)), 80, lambda held: 0 * held), 3, method=method
    )
    assert "No home's price changes" in rows.warnings[0]


def test_a_change_with_a_negative_variance_has_no_interval():
    assert np.isnan(GaussianPath(np.zeros(2), np.array([[1.0, 2], [2, 1]])).change(0, 1).low)
