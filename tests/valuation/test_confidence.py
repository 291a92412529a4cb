"""A value that cannot be trusted says so. Each fault is planted in homes whose later prices are known."""

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from pyhousing.demo.synthetic.homes import town_of_homes
from tests.helpers import build

pytestmark = pytest.mark.slow

TOWN = town_of_homes(3300, 3).sales
TOWN |= {"lot": np.random.default_rng(1).lognormal(8.5, 0.8, 3300).round(), "built": 2019 - TOWN["age"]}
TOWN |= {
    "price": (TOWN["price"] * (TOWN["lot"] / 5000) ** 0.1).round(),
    "size": (TOWN["size"] * 10.76).round(),
}
TOWN |= {"duty": (TOWN["price"] * 0.018).round(), "rate": (TOWN["price"] / TOWN["size"]).round(1)}
IS_LATER = TOWN["sale_date"] > np.datetime64("2021-09-30")
SOLD, LATER = ({name: values[rows] for name, values in TOWN.items()} for rows in (~IS_LATER, IS_LATER))
FIT = {"features": ["size", "lot", "built", "kind"], "by": ["area"]}
SALES = {"columns": {"x": "x", "y": "y"}}
AREAS = np.char.lstrip(LATER["area"], "area ").astype(int)
FAULTS = {
    "sound": {},
    "zero": {"size": 0},
    "negative": {"size": -1},
    "code": {"lot": -9999},
    "future": {"built": 2031},
    "metres": {"size": LATER["size"] / 10.76},
    "acres": {"lot": LATER["lot"] / 43_560},
    "no area": {"area": ""},
    "new area": {"area": "area 99"},
    "wrong area": {"area": np.char.add("area ", ((AREAS + 4) % 9).astype(str))},
    "large": {"size": 5000},
    "huge": {"size": 10_000},
}


@pytest.fixture(scope="module")
def valued(tmp_path_factory):
    folder, n, lists = tmp_path_factory.mktemp("confidence"), len(LATER["price"]), []
    for fault, changes in FAULTS.items():
        columns = {name: LATER[name] for name in ("size", "lot", "built", "kind", "area", "x", "y")} | changes
        own = {name: np.broadcast_to(values, n).astype(str) for name, values in columns.items()}
        lists.append(pa.table(own | {"property_id": [f"{fault}/{row:04}" for row in range(n)]}))
    csv.write_csv(pa.concat_tables(lists), folder / "homes.csv")
    leaking = FIT | {"features": [*FIT["features"], "duty", "rate"], "evaluate": True}
    valuations = {
        "homes": FIT | {"homes": "homes.csv"},
        "leaking": leaking,
        "nothing": {"features": ["duty"]},
    }
    return build(folder, {"sales": SALES, "valuations": valuations}, SOLD, keep_going=True)


def outcome(valued, fault):
    """Return the homes' flags, their values, their median error, and the share of prices that their intervals hold."""
    rows = (
        "from property_values where fit_name = 'homes' and starts_with(property_id, ?) order by property_id"
    )
    value, low, high = valued.array(f"select value, value_low, value_high {rows}", f"{fault}/").T
    flags = np.array(valued.column(f"select coalesce(flag, '') {rows}", f"{fault}/"))
    price = LATER["price"]
    return flags, value, np.median(np.abs(np.log(value / price))), np.mean((low < price) & (price < high))


def test_sound_homes_are_seldom_doubted(valued):
    flags, _, error, held = outcome(valued, "sound")
    assert np.isin(flags, ["", "large_adjustments"]).mean() > 0.98
    assert (error < 0.07, 0.92 < held < 0.99) == (True, True)


@pytest.mark.parametrize("fault", ["zero", "negative", "code", "future", "metres", "acres"])
def test_an_impossible_number_is_flagged_and_its_interval_still_holds_the_price(valued, fault):
    flags, _, _, held = outcome(valued, fault)
    assert np.mean(flags == "out_of_range") > 0.97
    assert held > 0.9


@pytest.mark.parametrize(
    ("fault", "flag"),
    [("no area", "missing_feature"), ("new area", "unseen_category"), ("wrong area", "out_of_place")],
)
def test_coordinates_make_up_for_an_area(valued, fault, flag):
    flags, _, error, held = outcome(valued, fault)
    assert np.mean(flags == flag) > 0.9
    assert error < 1.15 * outcome(valued, "sound")[2]
    assert held > 0.92


def test_values_go_on_rising_beyond_the_largest_sale(valued):
    """The town's elasticity is 0.7, and its largest home has about 3,500 square feet."""
    large, huge = (outcome(valued, fault)[1] for fault in ("large", "huge"))
    assert np.median(np.log2(huge / large)) == pytest.approx(0.7, abs=0.15)


def test_features_that_give_the_price_away_are_named_and_left_out(valued):
    status, message, _ = valued.fit("leaking")
    assert (status, "The column duty" in message, "The column rate" in message) == ("warning", True, True)
    assert valued.statistics("leaking")["median_error"] > 0.04
    assert valued.column("select distinct part from value_parts where step > 3 order by 1") == sorted(
        FIT["features"]
    )
    assert valued.fit("nothing")[0] == "failed"
    assert "No feature is left" in valued.fit("nothing")[1]


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Three hundred sales a year, whose prices spread ever more widely around the middle."""
    sales = town_of_homes(1500, 2, n_months=60, noise=0.08).sales
    years = (sales["sale_date"] - sales["sale_date"].min()).astype(int) / 365
    gaps = np.log(sales["price"]) - np.log(np.median(sales["price"]))
    sales["price"] = (sales["price"] * np.exp(0.06 * years * gaps)).round()
    fit = {"features": ["size", "age", "kind"], "by": ["area"], "evaluate": True}
    valuations = {
        "plain": fit,
        "corrected": fit | {"correct_prb": True},
        "untested": fit | {"evaluate": False},
    }
    return build(tmp_path_factory.mktemp("small"), {"sales": SALES, "valuations": valuations}, sales)


def test_a_small_market_is_tested_on_enough_sales_to_show_its_bias(small):
    assert small.statistics("untested")["n_tested"] > 600
    assert "cheap homes too highly" in small.fit("untested")[1]
    query = """
        select avg((price between value_low and value_high)::int) from valuation_tests where fit_name = 'plain'
        group by year(sale_date), month(sale_date) > 6
    """
    assert min(small.column(query)) > 0.9


def test_the_correction_brings_later_sales_prb_within_the_limit_and_says_its_cost(small):
    plain, corrected = small.statistics("plain"), small.statistics("corrected")
    assert plain["prb"] < -0.05 < corrected["prb"] < 0.05
    assert corrected["uncorrected_median_error"] == pytest.approx(plain["median_error"])
    assert (
        f"median error from {plain['median_error']:.2%} to {corrected['median_error']:.2%}"
        in small.fit("corrected")[1]
    )
    assert "`correct_prb: true`" in small.fit("plain")[1]
    ((slope, n_outside, worst),) = small.rows("""
        select regr_slope(ln(own.value), ln(plain.value)),
            count_if(own.value not between own.value_low and own.value_high),
            max(abs(total / own.value - 1))
        from property_values as own
        inner join (select fit_name, property_id, sum(amount) as total from value_parts group by all)
            using (fit_name, property_id)
        inner join property_values as plain on own.property_id = plain.property_id
        where own.fit_name = 'corrected' and plain.fit_name = 'plain'
    """)
    assert (slope - 1, n_outside, worst) == pytest.approx((corrected["prb_correction"], 0, 0), abs=1e-9)
