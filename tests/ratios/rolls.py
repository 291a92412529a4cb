"""Each test of a roll, on a synthetic one. The benchmark of false alarms and power uses these too."""

import numpy as np

from pyhousing.demo.synthetic.rolls import N_DISTRICTS, synthetic_roll
from pyhousing.ratios import chasing, equity
from pyhousing.ratios.statistics import median_of


def sales_chasing(roll):
    return chasing.crowded_band(roll.value[roll.is_sold], roll.price[roll.is_sold])


def sold_against_unsold(roll):
    return chasing.sold_against_unsold(np.log(roll.value / roll.previous_value), roll.is_sold, roll.district)


def like_homes(roll):
    sold = roll.is_sold
    pairs = equity.like_pairs(roll.size[sold, None], roll.district[sold])
    return equity.like_homes(np.log(roll.value[sold]), np.log(roll.price[sold]), *pairs)


def group_levels(roll):
    ratios = (roll.value / roll.price)[roll.is_sold]
    groups = [ratios[roll.district[roll.is_sold] == code] for code in range(N_DISTRICTS)]
    medians, sizes = [*map(median_of, groups)], [*map(len, groups)]
    return equity.furthest_group(median_of(ratios), medians, sizes, equity.LEVEL_TOLERANCE)


def alarm_rate(test, n_rolls, n_sales, **faults):
    found = [test(synthetic_roll(seed, n_sales, **faults)) for seed in range(n_rolls)]
    return np.mean([each is not None and not each.passed for each in found])
