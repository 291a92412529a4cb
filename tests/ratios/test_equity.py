"""Whether like homes and groups are valued alike, on synthetic rolls."""

import numpy as np
import pytest

from pyhousing.demo.synthetic.rolls import synthetic_roll
from pyhousing.ratios import equity
from pyhousing.ratios.statistics import ratio_study
from tests.ratios.rolls import alarm_rate, group_levels, like_homes


def test_pairs_are_near_each_other_of_one_class_and_share_no_home():
    random = np.random.default_rng(1)
    numbers, classes = random.random((2001, 2)) * [1, 1e6], random.integers(7, size=2001)
    first, second = equity.like_pairs(numbers, classes)
    assert len({*first, *second}) == 2 * len(first) == 2 * (np.bincount(classes) // 2).sum()
    assert (classes[first] == classes[second]).all()
    assert (np.median(np.abs(numbers[first] - numbers[second]), axis=0) < [0.05, 5e4]).all()


@pytest.mark.parametrize(
    "roll", [{}, {"elasticity": 0.8}, {"elasticity": 1.2}, {"price_noise": 0.2, "nu": 3}]
)
@pytest.mark.parametrize("error", [0.05, 0.15])
def test_the_scatter_of_like_homes_is_the_planted_one_whatever_the_bias_and_the_prices_noise(roll, error):
    found = like_homes(synthetic_roll(1, 20_000, value_error=error, **roll))
    assert found.statistic == pytest.approx(error, abs=0.01)
    assert found.passed == (error < equity.SCATTER_TOLERANCE)


def test_the_like_homes_test_holds_its_level_at_the_tolerance():
    p_values = np.array(
        [like_homes(synthetic_roll(seed, 400, value_error=0.1)).p_value for seed in range(200)]
    )
    assert np.mean(p_values < 0.2) == pytest.approx(0.17, abs=0.08)


def test_features_that_make_no_homes_alike_give_no_answer():
    roll = synthetic_roll(1, 1000)
    pairs = equity.like_pairs(np.random.default_rng(2).random((5000, 1)), np.zeros(5000, int))
    assert equity.like_homes(np.log(roll.value), np.log(roll.price), *pairs) is None


@pytest.mark.parametrize("bias", [0.15, -0.15])
def test_a_group_at_another_level_is_named(bias):
    found = group_levels(synthetic_roll(1, 2000, district_bias=bias))
    assert (found.passed, found.group, np.sign(found.statistic)) == (False, 0, np.sign(bias))


def test_groups_within_the_tolerance_raise_no_alarm():
    assert alarm_rate(group_levels, 30, 300) == alarm_rate(group_levels, 1, 30_000, district_bias=0.04) == 0


@pytest.mark.parametrize(
    ("roll", "sign"),
    [
        ({"value_error": 0.001, "price_noise": 0.2}, 0),
        ({"value_error": 0.3}, 0),
        ({"elasticity": 0.8}, -1),
        ({"elasticity": 1.2}, 1),
    ],
)
def test_noise_alone_gives_no_sure_bias_between_cheap_and_expensive_homes(roll, sign):
    town = synthetic_roll(1, 1000, **roll)
    assert abs(ratio_study(town.value, town.price).prb.value) > 0.05
    least = equity.least_price_bias(np.log(town.value), np.log(town.price))
    assert np.sign(least) == sign
    assert abs(least) <= abs(2 ** (roll.get("elasticity", 1) - 1) - 1)
