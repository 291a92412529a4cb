import numpy as np
import pytest

from pyhousing.indices.provisional import first_provisional
from pyhousing.numerics.periods import MONTHS, period_start


def provisional(last_day, period="month", rate=20, kept=lambda days: 1, monthly=False, seed=0, **options):
    days = np.arange(np.datetime64("2019-01-01"), np.datetime64(last_day) + 1)
    sold = np.repeat(days, np.random.default_rng(seed).poisson(rate * np.is_busday(days) * kept(days)))
    sold = sold.astype("M8[M]").astype("M8[D]") if monthly else sold
    found = first_provisional(*np.unique(sold.astype(int), return_counts=True), MONTHS[period], **options)
    return found and str(period_start(found, period))[:7]


@pytest.mark.parametrize("rate", [0.5, 20, 500])
@pytest.mark.parametrize("monthly", [False, True])
def test_a_whole_period_is_rarely_provisional(rate, monthly):
    found = [provisional("2023-12-31", rate=rate, monthly=monthly, seed=seed) for seed in range(40)]
    assert found.count(None) >= (32 if rate < 1 else 40)


def test_a_period_that_is_cut_short():
    assert provisional("2023-06-20") == "2023-06"
    assert provisional("2023-05-31", "quarter", monthly=True) == "2023-04"
    assert provisional("2023-11-30", "year") == "2023-01"


def test_periods_that_are_still_filling():
    def registered(days):
        return np.minimum((days[-1] - days).astype(int) / 90, 1) + 0.01

    assert provisional("2023-06-30", kept=registered) == "2023-05"
    assert provisional("2023-06-30", kept=registered, registration_days=90) == "2023-04"


def test_a_month_that_is_always_slow_is_whole():
    assert (
        provisional("2023-01-31", kept=lambda days: np.where(days.astype("M8[M]").astype(int) % 12, 1, 0.4))
        is None
    )


def test_a_sale_dated_ahead_does_not_hide_the_registers_end():
    def with_a_stray(days):
        return np.where(days <= np.datetime64("2023-06-15"), 1, 0.002)

    assert provisional("2024-06-30", kept=with_a_stray) == "2023-06"


def test_in_a_thin_market_too_a_stray_date_is_not_the_registers_end():
    days = np.append(np.arange("2019-01-01", "2021-06-16", 2, "M8[D]"), np.datetime64("2031-06-30"))
    assert (
        str(period_start(first_provisional(days.astype(int), np.ones(len(days)), 1), "month")) == "2021-06-01"
    )
