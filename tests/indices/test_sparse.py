"""A trend model says where it has only stray sales to go on, and nowhere else."""

from dataclasses import replace

import numpy as np
import pytest

from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.demo.synthetic.repeat_sales import hierarchical_market
from pyhousing.indices.pairs import Pairs
from pyhousing.indices.sparse import sparse_periods
from tests.calibration import published
from tests.valuation.arrays import split, trend_of

N_EARLY = 12


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ([1, 0, 0, 1] * 9 + [30] * 24, range(36)),
        ([30] * 24 + [0, 1] * 12 + [30] * 24, range(24, 48)),
        ([1] + [100] * 24, [0]),
        # A quiet month, a last one that has only begun, a market that grows, and one that is always small.
        ([100] * 12 + [0] + [100] * 12 + [1], []),
        ([5] * 24 + [500] * 24, []),
        ([1, 0, 0, 2, 0, 0] * 8, []),
    ],
)
def test_only_stretches_of_stray_sales_are_sparse(counts, expected):
    assert list(np.flatnonzero(sparse_periods(np.array(counts), 12))) == list(expected)


def with_early_strays(pairs, n_segments):
    """Each segment gets a pair from every other quarter of three earlier years, too many to count as isolated."""
    first = np.tile(np.arange(0, N_EARLY, 2), n_segments)
    stray = [
        first,
        first * 0 + N_EARLY + 2,
        first * 0 + 1e5,
        first * 0 + 1e5,
        np.repeat(np.arange(n_segments), 6),
    ]
    own = [
        pairs.first + N_EARLY,
        pairs.second + N_EARLY,
        pairs.first_price,
        pairs.second_price,
        pairs.segment,
    ]
    return Pairs(*map(np.append, stray, own))


@pytest.mark.parametrize(("method", "sizes"), [("goetzmann", ()), ("strs", ()), ("hrs", (2, 1))])
def test_repeat_sales_trends_flag_early_strays_and_all_that_is_based_on_them(method, sizes):
    market = hierarchical_market(1, 800, 16, sizes, 5)
    pairs = with_early_strays(market.pairs, len(market.elements))
    options = {"method": method, "route": "fast", "shares": np.ones(2) if sizes else None}

    def thin(**base):
        rows = published.pair_index(pairs, N_EARLY + 16, market.elements, **options, **base)
        return (rows["price_index"].flag == "thin").reshape(-1, N_EARLY + 16)

    assert thin().all()
    assert (thin(base_year=2004) == (np.arange(N_EARLY + 16) < N_EARLY)).all()


def test_thin_segments_that_borrow_from_a_filled_market_are_not_flagged():
    market = hierarchical_market(1, 150, 16, (5, 2), 5)
    rows = published.pair_index(market.pairs, 16, market.elements, method="hrs", route="fast")["price_index"]
    assert (rows.n_pairs == 0).mean() > 0.1
    assert "thin" not in rows.flag


def test_a_valuations_index_flags_early_strays_and_is_based_after_them():
    sales, log_price, _, _ = split(town_of_homes(1500, 1, n_months=24))
    start = np.datetime64(int(sales.day.min()), "D").astype("M8[M]")
    day = sales.day.copy()
    day[:12] = (start - np.arange(36, 0, -3)).astype("M8[D]").astype(int)
    sales = replace(sales, day=day)
    rows = published.valuation_indices(trend_of(sales, log_price))
    assert list(rows.flag == "thin") == list(rows.period_start < start)
    assert set(rows.base_period) == {start.astype("M8[D]")}
    assert rows.index_value[rows.period_start == start] == pytest.approx(100)
