"""The median and SPAR estimators on awkward markets."""

import numpy as np
import pytest

from tests.calibration.published import simple_index
from tests.indices.cells import appraisal_changes, median_cells, spar_cells


def median_of(*cells):
    """Each cell is a stratum, a quarter and its prices."""
    sales = [(price, quarter, stratum) for stratum, quarter, prices in cells for price in prices]
    price, quarter, stratum = np.array(sales).T
    return simple_index(median_cells(price, quarter.astype(int), stratum.astype(int)))["price_index"]


def around(median, n=21):
    return median * np.linspace(0.9, 1.1, n)


def test_a_thin_stratum_moves_with_the_others():
    index = median_of((0, 0, around(100)), (0, 1, around(110)), (1, 0, around(200, 5)), (1, 1, [900]))
    assert index.index_value == pytest.approx([100, 110])
    assert (list(index.n_sales), list(index.flag)) == ([26, 22], [None, None])


def test_where_all_strata_are_thin_they_all_count():
    index = median_of(
        *((each, quarter, [(100 + 10 * quarter) * each]) for each in range(1, 9) for quarter in (0, 1))
    )
    assert (index.index_value[1], index.flag[1]) == (pytest.approx(110), "no_interval")


def test_much_weight_without_a_change_is_flagged_and_strata_that_never_meet_give_none():
    cells = (0, 0, around(100)), (0, 1, around(110)), (1, 0, around(200)), (2, 2, around(300))
    assert list(median_of(*cells).flag) == [None, "imputed", "too_thin"]


def test_a_period_or_base_of_two_sales_is_thin():
    assert list(median_of((0, 0, around(100)), (0, 1, [90, 95])).flag) == [None, "thin"]
    assert list(median_of((0, 0, [90, 95]), (0, 1, around(100))).flag) == ["thin", "thin"]


def test_tied_prices_leave_an_interval_about_as_wide_as_their_step():
    prices = np.repeat([90, 100, 110], 3000)
    index = median_of((0, 0, prices), (0, 1, prices), (0, 2, around(100)))
    assert (index.conf_low[1], index.conf_high[1]) == pytest.approx((92, 108), abs=1)
    assert median_of((0, 0, [100] * 50), (0, 1, [100] * 50)).flag[1] == "no_interval"


def appraised(seed, n=6000, reappraisal=0.0, crash=0.0, homes_per_id=0):
    """Six years of a wandering, seasonal market that drifts to cheap homes. What changes does so in month 40."""
    random = np.random.default_rng(seed)
    month, home = random.integers(72, size=n), random.integers(n, size=n)
    trend = np.cumsum(0.004 + random.normal(0, 0.002, 72).cumsum() + random.normal(0, 0.005, 72))
    worth = random.normal(12, 0.4, n)[home] - 0.005 * month * (not homes_per_id)
    market = trend[month] + 0.02 * np.sin(month * np.pi / 6) - crash * (month >= 40)
    price = np.exp(worth + market + random.normal(0, 0.1, n))
    appraisal = np.exp(worth + random.normal(0, 0.05, n)[home] + reappraisal * (month >= 40))
    changes = (
        appraisal_changes(home // homes_per_id, month, appraisal) if homes_per_id else appraisal_changes()
    )
    return simple_index(spar_cells(price, month, [appraisal]), n_rounds=1, changes=changes)


@pytest.mark.parametrize(
    "options", [{}, {"n": 600}, {"crash": 0.15}, {"homes_per_id": 1}, {"homes_per_id": 20}]
)
def test_sound_appraisals_raise_no_alarm(options):
    assert [warning for seed in range(10) for warning in appraised(seed, **options).warnings] == []


@pytest.mark.parametrize(
    ("options", "evidence"),
    [
        ({"reappraisal": 0.3}, "against prices in 2003-05"),
        ({"reappraisal": -0.3}, "against prices in 2003-05"),
        ({"reappraisal": 0.03, "homes_per_id": 1}, "before and after 2003-05 have appraisals +3% apart"),
    ],
)
def test_a_new_round_is_found_by_a_jump_or_by_resales(options, evidence):
    rows = appraised(1, **options)
    assert evidence in rows.warnings[0]
    assert list(rows["price_index"].flag) == [None] * 13 + ["reappraised"] * 11


def test_appraisals_that_are_the_prices_give_no_interval():
    price = np.linspace(1e5, 3e5, 60)
    rows = simple_index(
        spar_cells(price, np.arange(60) % 6, [price]), n_rounds=1, changes=appraisal_changes()
    )
    assert list(rows["price_index"].flag) == [None, "no_interval"]


def test_a_link_of_two_sales_is_thin_beyond_it():
    random, month = np.random.default_rng(1), np.arange(120) // 10
    price, old, new = random.lognormal(12, 0.05, (3, 120))
    old[62:], new[:60] = np.nan, np.nan
    rows = simple_index(spar_cells(price, month, [old, new]), n_rounds=2, changes=appraisal_changes())
    assert list(rows["price_index"].flag) == [None, None, "thin", "thin"]
