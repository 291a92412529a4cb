"""How often each test of a ratio study raises an alarm, on fair and on faulty synthetic rolls."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.ratios import rolls

N_ROLLS, SIZES = 500, (100, 500, 5_000)
ROLLS = {
    rolls.sales_chasing: {
        "Fair": {},
        "Fair, with a COD of 5 and heavy tails": {"value_error": 0.02, "price_noise": 0.04, "nu": 3},
        "Fair, values and prices rounded to 10,000": {"step": 10_000},
        "5% of prices copied": {"chased": 0.05},
        "20% copied": {"chased": 0.2},
        "20% copied, with values and prices rounded to 5,000": {"chased": 0.2, "step": 5000},
        "20% copied, give or take 1%": {"chased": 0.2, "chasing_error": 0.01},
        "All moved half way to the price": {"chased": 1, "pull": 0.5},
    },
    rolls.sold_against_unsold: {
        "Fair": {},
        "Fair, values rounded to 10,000": {"step": 10_000},
        "20% copied": {"chased": 0.2},
        "40% copied": {"chased": 0.4},
        "All moved half way to the price": {"chased": 1, "pull": 0.5},
    },
    rolls.like_homes: {
        "Values scatter by 6%": {},
        "By 6%, and prices by 20%": {"price_noise": 0.2},
        "By 6%, and the roll is progressive": {"elasticity": 1.2},
        "By 10%, the tolerance": {"value_error": 0.1},
        "By 15%": {"value_error": 0.15},
        "By 15%, and the roll is regressive": {"value_error": 0.15, "elasticity": 0.8},
        "By 20%": {"value_error": 0.2},
    },
    rolls.group_levels: {
        "Fair": {},
        "One of five districts 6% above the rest, the tolerance": {"district_bias": 0.06},
        "12% above": {"district_bias": 0.12},
    },
}

if __name__ == "__main__":
    print("| Test | Roll |", " | ".join(f"{size:,} sales" for size in SIZES), "|")
    print("|---" * (2 + len(SIZES)) + "|")
    for test, kinds in ROLLS.items():
        for number, (kind, faults) in enumerate(kinds.items()):
            rates = (f"{rolls.alarm_rate(test, N_ROLLS, size, **faults):.1%}" for size in SIZES)
            print("|", f"`{test.__name__}`" * (number == 0), "|", kind, "|", " | ".join(rates), "|")
