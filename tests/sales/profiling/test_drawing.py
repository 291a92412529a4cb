"""Samples of a synthetic register with only years for dates and round prices, so that thousands of sales tie."""

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from pyhousing.sales.profiling.drawing import SAMPLE_ROWS, drawn_sample
from pyhousing.sales.profiling.sample import Column, Sample

N_SALES = 100_000
RANDOM = np.random.default_rng(1)
DAY = 365 * RANDOM.integers(45, 50, N_SALES)
PRICE = 10_000 * np.ceil(RANDOM.lognormal(3, 0.5, N_SALES))
ZONE = RANDOM.integers(5, size=N_SALES)
HOME = np.arange(N_SALES) // 2
AS_GIVEN, SHUFFLED = np.arange(N_SALES), RANDOM.permutation(N_SALES)


def drawn_in_sql(order, share_with_id=0.0):
    sales = {
        "_position": AS_GIVEN,
        "property_id": pa.array(HOME[order], mask=order >= share_with_id * N_SALES),
        "sale_date": DAY[order].astype("datetime64[D]"),
        "price": PRICE[order],
        "zone": ZONE[order],
    }
    with duckdb.connect() as connection:
        connection.register("sales", pa.table(sales))
        with drawn_sample(connection, "from sales", "home") as sample:
            return sample


def drawn_from_arrays(order):
    zone = Column("zone", "zone", ZONE[order], list("01234"))
    return Sample(DAY[order], PRICE[order], {"zone": zone}).at_most(SAMPLE_ROWS)


@pytest.mark.parametrize("draw", [drawn_in_sql, drawn_from_arrays])
def test_a_sample_has_the_register_s_prices_and_mix(draw):
    sample = draw(AS_GIVEN)
    assert 0.8 * SAMPLE_ROWS < len(sample) < 1.05 * SAMPLE_ROWS
    for day in np.unique(DAY):
        level = sample.log_price[sample.day == day].mean()
        assert level == pytest.approx(np.log(PRICE[day == DAY]).mean(), abs=0.02)
    assert sample.columns["zone"].counts / len(sample) == pytest.approx([0.2] * 5, abs=0.015)


@pytest.mark.parametrize("draw", [drawn_in_sql, drawn_from_arrays])
def test_the_order_of_the_rows_does_not_matter(draw):
    first, second = (
        sorted(zip(each.day, each.price, each.columns["zone"].codes, strict=True))
        for each in map(draw, [AS_GIVEN, SHUFFLED])
    )
    assert first == second


def test_a_home_s_sales_are_drawn_together_and_as_often_as_those_with_no_id():
    ids = drawn_in_sql(SHUFFLED, share_with_id=0.5).columns["property_id"]
    assert set(ids.counts) == {2}
    assert ids.filled == pytest.approx(0.5, abs=0.02)
