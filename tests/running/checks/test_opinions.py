"""Second opinions on sales whose true index is known to be flat."""

import numpy as np

from pyhousing.running.checks.opinions import RESALES, Comparison, IndexedSales
from pyhousing.sales.profiling.sample import Resales


def resales_verdict(held_days, gain, is_from_resales):
    """Judge a flat index, in a market of three years where each home gains this much a day until it resells."""
    random = np.random.default_rng(1)
    held = random.integers(*held_days, 500)
    bought = random.integers(3 * 365 - held)
    worth = random.normal(12, 0.3, 500)
    day = np.append(bought, bought + held)
    outcome = np.append(worth, worth + gain * held) + random.normal(0, 0.03, 1000)
    zeros = np.zeros(1000)
    index = IndexedSales(
        day, day // 365, zeros.astype(int), outcome, zeros, np.zeros((3, 3)), [], is_from_resales
    )
    checks = Comparison(index, [], {}, Resales(np.arange(500), np.arange(500, 1000))).checks()
    return next(each.passed for each in checks if each.name == RESALES)


def test_gains_within_a_year_speak_only_against_an_index_that_uses_them():
    assert resales_verdict((200, 360), 0.001, is_from_resales=False) is None
    assert resales_verdict((200, 360), 0.001, is_from_resales=True) is False


def test_gains_over_longer_holdings_speak_against_any_index():
    assert resales_verdict((370, 900), 0.001, is_from_resales=False) is False
    assert resales_verdict((370, 900), 0, is_from_resales=False) is True
