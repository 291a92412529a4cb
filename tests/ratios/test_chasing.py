"""The tests for sales chasing, on synthetic rolls. `benchmarks/ratio_tests.py` measures their rates in full."""

import numpy as np
import pytest
from scipy import stats

from pyhousing.demo.synthetic.rolls import synthetic_roll
from pyhousing.ratios import chasing
from tests.ratios.rolls import alarm_rate, sales_chasing, sold_against_unsold


@pytest.mark.parametrize("test", [sales_chasing, sold_against_unsold])
@pytest.mark.parametrize("roll", [{}, {"step": 10_000}, {"value_error": 0.02, "price_noise": 0.04, "nu": 3}])
def test_fair_rolls_raise_no_alarm(test, roll):
    assert alarm_rate(test, 30, 300, **roll) == alarm_rate(test, 1, 30_000, **roll) == 0


@pytest.mark.parametrize(
    ("test", "n_sales", "roll"),
    [
        (sales_chasing, 300, {"chased": 0.2}),
        (sales_chasing, 5000, {"chased": 0.2, "chasing_error": 0.01}),
        (sales_chasing, 30_000, {"chased": 0.05, "step": 1000}),
        (sales_chasing, 40, {"chased": 1}),
        (sold_against_unsold, 300, {"chased": 1, "pull": 0.5}),
    ],
)
def test_chased_rolls_are_found(test, n_sales, roll):
    assert alarm_rate(test, 5, n_sales, **roll) == 1


def test_the_band_says_where_and_how_many():
    band = sales_chasing(synthetic_roll(1, 2000, chased=0.3))
    assert band.low < 0.98 < band.high
    assert band.statistic == pytest.approx(0.3, abs=0.04)


def test_values_copied_from_moved_prices_are_found():
    roll = synthetic_roll(1, 500, chased=0.3)
    value, moved = roll.value[:500], roll.price[:500]
    paid = moved * np.random.default_rng(2).uniform(0.7, 1, 500)
    assert chasing.crowded_band(value, paid).passed
    assert not chasing.crowded_band(value, paid, moved).passed


def test_identical_new_homes_and_a_cut_off_roll_are_no_chasing():
    roll = synthetic_roll(1, 5000)
    value, price = roll.value[:5000], roll.price[:5000]
    assert chasing.crowded_band(np.append(value, [301_700] * 500), np.append(price, [299_000] * 500)).passed
    assert chasing.crowded_band(value[value < price], price[value < price]).passed


def test_sold_homes_are_compared_with_unsold_ones_of_their_own_group():
    """Only the second district was reappraised, and more of its homes sold."""
    random, group = np.random.default_rng(1), np.arange(6000) % 2
    change, is_sold = group * random.normal(0.2, 0.1, 6000), random.random(6000) < 0.1 + 0.3 * group
    assert chasing.sold_against_unsold(change, is_sold, group).passed
    pooled = chasing.sold_against_unsold(change, is_sold, 0 * group)
    distance = np.maximum(np.abs(change - np.median(change[~is_sold])), 0.01)
    wins = stats.mannwhitneyu(distance[is_sold], distance[~is_sold]).statistic
    assert pooled.statistic == pytest.approx(wins / is_sold.sum() / (~is_sold).sum())
    assert not pooled.passed


def in_tiers(amounts):
    step = np.select([amounts < 150_000, amounts < 300_000], [1000, 5000], 10_000)
    return np.round(amounts / step) * step


@pytest.mark.parametrize("n_sales", [300, 5000])
@pytest.mark.parametrize("rounded", [lambda each: 0.7 * each, lambda each: 1.03 * each, in_tiers])
def test_round_values_are_no_chasing_however_they_were_rounded_or_scaled(rounded, n_sales):
    for roll in (synthetic_roll(seed, n_sales, step=5000) for seed in range(5)):
        assert chasing.crowded_band(rounded(roll.value[:n_sales]), roll.price[:n_sales]).passed


def test_prices_copied_exactly_are_found_among_round_values():
    rolls = [synthetic_roll(seed, 2000, step=5000) for seed in range(5)]
    for roll in rolls:
        value = np.where(np.arange(2000) % 10 < 3, roll.price[:2000], roll.value[:2000])
        assert not chasing.crowded_band(value, roll.price[:2000]).passed
