"""A small run of the calibration suite. `benchmarks/calibration.py` makes the full one."""

import pytest

from tests.calibration.cases import CASES
from tests.calibration.coverage import calibrate

MUST_BE_FLAGGED = {
    "fe, 10 clusters",
    "ols, clustered, a term in 1 to 8 clusters",
    "time dummies, clustered by period",
    "method B, useless instruments",
    "submarkets that overlap much",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_intervals_hold_the_truth_or_are_flagged(name):
    found = calibrate(CASES[name][0], CASES[name][1] // 16)
    # Three standard errors, since there are about a hundred of these.
    assert all(each.is_honest(errors=3) for each in found.values()), found
    assert (min(each.flagged for each in found.values()) > 0.7) == (name in MUST_BE_FLAGGED)
