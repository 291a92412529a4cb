"""A small run of the calibration suite. `benchmarks/calibration.py` makes the full one."""

import numpy as np
import pytest

from tests.calibration.cases import CASES
from tests.calibration.coverage import coverages, enough_draws, misses, passes

MUST_BE_FLAGGED = {
    "fe, 10 clusters",
    "ols, clustered, a term in 1 to 8 clusters",
    "time dummies, clustered by period",
    "method B, useless instruments",
    "submarkets that overlap much",
}
# A third too narrow, and twice too wide.
WRONG_WIDTHS = [2 / 3, 2]


def widened(draws, factor):
    return [{kind: found / [[factor], [1]] for kind, found in each.items()} for each in draws]


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_intervals_hold_the_truth_or_are_flagged(name):
    case, full = CASES[name]
    draws = enough_draws(case, full // 16, full // 2)
    found = coverages(draws)
    assert passes(draws), found
    assert (min(each.flagged for each in found.values()) > 0.7) == (name in MUST_BE_FLAGGED)
    if name not in MUST_BE_FLAGGED:
        assert not any(passes(widened(draws, factor)) for factor in WRONG_WIDTHS), found


@pytest.mark.parametrize("width", [1, *WRONG_WIDTHS])
@pytest.mark.parametrize("fewest", [6, 37])
def test_the_check_tells_right_widths_from_wrong_ones(fewest, width):
    """With one interval a draw, and as few of them as the sampled and the spatial cases start with."""
    random = np.random.default_rng(1)

    def case(_):
        estimate = random.normal()
        return {"mean": misses(estimate, estimate - 1.96 * width, estimate + 1.96 * width, 0)}

    n_passed = sum(passes(enough_draws(case, fewest, 8 * fewest)) for _ in range(20))
    assert n_passed >= 19 if width == 1 else n_passed <= 2
