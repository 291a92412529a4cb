from datetime import date

import numpy as np
import pytest

from pyhousing.results.queries import as_query
from tests.helpers import build

# Prices rise 10% a year, nothing sells in 2012, and home f quadruples.
SALES = """property_id,sale_date,price,kind
a,2010-06-01,1000,x
a,2011-06-01,1100,x
a,2013-06-01,1331,x
b,2010-06-01,2000,x
b,2013-06-01,2662,x
c,2011-06-01,1000,
c,2013-06-01,1210,
d,2014-06-01,1000,x
d,2015-06-01,1100,x
e,2011-06-01,1000,unsold
f,2010-06-01,1000,x
f,2011-06-01,4000,x
"""
YEARLY = {"method": "bmn", "period": "year", "max_annual_return": 0.5}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    indices = {method: YEARLY | {"method": method} for method in ["bmn", "case_shiller", "arithmetic"]}
    indices |= {
        "rebased": YEARLY | {"base_period": "2013-12-31"},
        "by_kind": YEARLY | {"by": ["kind"]},
        "real": YEARLY | {"price": "real_price"},
        "monthly": YEARLY | {"period": "month"},
        "weighted": {"method": "bmn", "period": "year", "weights": "if(property_id = 'f', 1e-9, price)"},
        "no_pairs": YEARLY | {"min_holding_days": 9999},
        "early_base": YEARLY | {"base_period": 1999},
    }
    cpi = {"values": {year: 1.1 ** (year - 2010) for year in range(2010, 2016)}}
    return build(tmp_path_factory.mktemp("indices"), {"sales": {"cpi": cpi}, "indices": indices}, SALES, True)


def values(warehouse, name, segment="all", column="index_value"):
    query = f"select {column} from price_indices where fit_name = ? and segment = ? order by period_start"
    return warehouse.column(query, name, segment)


@pytest.mark.parametrize("name", ["bmn", "case_shiller", "arithmetic"])
def test_an_empty_year_shifts_no_period(warehouse, name):
    assert values(warehouse, name, column="period_start") == [date(year, 1, 1) for year in range(2010, 2016)]
    assert values(warehouse, name) == pytest.approx([100, 110, None, 133.1, None, None])
    assert values(warehouse, name, column="n_pairs") == [2, 3, 0, 3, 1, 1]
    assert values(warehouse, name, column="flag") == [
        "thin",
        "thin",
        "no_data",
        "thin",
        "not_linked",
        "not_linked",
    ]
    status, message, n_obs = warehouse.fit(name)
    assert (status, n_obs) == ("warning", 5)
    assert "1 extreme return" in message


def test_weights_say_how_much_a_pair_counts(warehouse):
    assert values(warehouse, "weighted")[:4] == pytest.approx([100, 110, None, 133.1])


def test_a_home_that_no_pair_links_to_the_valued_period_has_no_value(warehouse):
    query = "select value, flag from property_values where fit_name = ? and property_id = ?"
    assert warehouse.rows(query, "bmn", "d") == [(None, "not_linked")]
    assert warehouse.rows(query, "bmn", "e") == [(pytest.approx(1210), "thin")]


@pytest.mark.slow
def test_generated_ids_order_a_days_sales_as_numbers_and_a_later_sale_is_flagged(tmp_path):
    rows = "property_id,sale_date,price\nlate,2019-01-01,5\n" + "".join(
        f"{i},2015-01-01,{i + 1}\n" for i in range(6)
    )
    rows += "h,2015-01-01,100\nh,2018-01-01,127\nh,2018-01-01,300\n"
    built = build(tmp_path, {"cleaning": False, "indices": {"a": YEARLY}}, rows)
    assert built.rows("select first_sale_id, second_sale_id from repeat_sale_pairs order by 1") == [
        ("8", "9"),
        ("9", "10"),
    ]
    assert values(built, "a")[-1] == pytest.approx(127)
    assert built.rows("select value, flag from property_values where property_id = 'late'") == [
        (5, "sold_later")
    ]


@pytest.mark.slow
def test_indices_are_ranked_on_the_same_resales(tmp_path):
    """Quick resales are noisy, so the index that is not tested on them only seems the better."""
    random = np.random.default_rng(1)
    rows = "property_id,sale_date,price\n"
    for home in range(400):
        years, spread = (1, 0.3) if home % 2 else (2 + home % 4 // 2, 0.05)
        first = 2010 + home // 4 % (6 - years)
        rows += f"{home},{first}-06-01,100\n{home},{first + years}-06-01,{100 * np.exp(random.normal(0, spread))}\n"
    index = {"method": "case_shiller", "period": "year", "evaluate": {"periods": 1, "subsamples": 0}}
    worse = index | {"min_holding_days": 500, "weights": "if(hash(property_id) % 20 = 0, 1, 1e-6)"}
    built = build(tmp_path, {"cleaning": False, "indices": {"good": index, "worse": worse}}, rows)
    assert built.column("select fit_name from index_evaluation order by kfold_median_error") == [
        "worse",
        "good",
    ]
    assert [(row[0], row[-1]) for row in built.rows(as_query("best_index_method"))] == [
        ("good", 200),
        ("worse", 200),
    ]
    assert {row[-2] for row in built.rows(as_query("home_values"))} == {"good"}


def test_months_lie_on_a_calendar(warehouse):
    monthly = values(warehouse, "monthly")
    assert (len(monthly), monthly[36]) == (61, pytest.approx(133.1))


def test_base_period(warehouse):
    assert values(warehouse, "rebased")[:4] == pytest.approx([100 / 1.331, 100 / 1.21, None, 100])


def test_real_prices(warehouse):
    assert values(warehouse, "real")[:4] == pytest.approx([100, 100, None, 100])


def test_thin_and_null_segments(warehouse):
    assert values(warehouse, "by_kind", "(missing)") == pytest.approx([None, 100, None, 121, None, None])
    assert values(warehouse, "by_kind", "(missing)", "flag")[3] == "no_interval"
    assert values(warehouse, "by_kind", "unsold") == [None] * 6
    assert warehouse.column("select by_value from index_segments") == ["(missing)", "unsold", "x"]


@pytest.mark.parametrize(("name", "message"), [("no_pairs", "No pairs"), ("early_base", "outside the data")])
def test_failures_say_why(warehouse, name, message):
    assert warehouse.fit(name)[0] == "failed"
    assert message in warehouse.fit(name)[1]
