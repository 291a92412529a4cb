"""A stray sale or a period that only one area has filled must not stand for the whole market."""

import numpy as np
import pytest

from tests.helpers import build
from tests.indices.uneven import RISE, uneven_market, with_rows

pytestmark = pytest.mark.slow

LOCAL = {"method": "hedonic", "by": ["area"], "aggregate": True, "base_period": 2019}
IMPUTED = {"method": "hedonic_imputation", "categorical": ["area"]}
LATE = "quarter >= 0 and (quarter != 3 or area = 'A')"


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uneven")
    (folder / "stock.csv").write_text("zone,homes\n1,10\n2,10\n2.50,10\n3,10\n")
    indices = {
        "plain": LOCAL | {"where": "quarter >= 0"},
        "stray": LOCAL,
        "stray, pairs": LOCAL | {"method": "bmn"},
        "numeric keys": LOCAL
        | {"method": "bmn", "by": ["zone"], "aggregate": {"stock": {"path": "stock.csv"}}},
        "late": IMPUTED | {"where": LATE},
        "half start late": LOCAL | {"where": "quarter >= if(area > 'B', 4, 0)"},
        "part of the base": {
            "method": "hedonic",
            "by": ["area"],
            "base_year": 2019,
            "where": "quarter >= if(area = 'B', 3, 0)",
        },
    }
    sales = with_rows(uneven_market(), ("2009-05-05", 160_000, "A"))
    return build(folder, {"cleaning": False, "indices": indices}, sales, keep_going=True)


def whole(warehouse, name, column="index_value"):
    query = "from price_indices where fit_name = ? and segment = 'all' and year(period_start) >= 2019"
    return warehouse.column(f"select {column} {query} order by period_start", name)


@pytest.mark.parametrize("name", ["plain", "stray", "stray, pairs", "numeric keys"])
def test_a_stray_early_sale_sets_no_weights(warehouse, name):
    assert whole(warehouse, name) == pytest.approx(75 + 25 * np.exp(RISE * np.arange(12)), rel=0.015)
    assert whole(warehouse, name, "flag") == [None] * 12


def test_imputation_passes_over_a_link_that_prices_few_of_the_homes(warehouse):
    truth = 100 * np.exp(RISE * np.arange(12) / 4)
    assert whole(warehouse, "late")[4:] == pytest.approx(truth[4:], rel=0.015)
    assert whole(warehouse, "late", "flag") == [None] * 3 + ["unmatched"] + [None] * 8


def test_an_imputed_link_marks_every_later_level(warehouse):
    assert whole(warehouse, "half start late", "flag") == [None] * 4 + ["imputed"] * 8


def test_a_base_of_a_small_part_of_its_year_is_thin(warehouse):
    query = "select distinct segment from price_indices where fit_name = 'part of the base' and flag = 'thin'"
    assert warehouse.column(query) == ["B"]
