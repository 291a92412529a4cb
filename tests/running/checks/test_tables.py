"""The checks of sound and faulty fits, in one run on a synthetic market whose sales drift to cheap zones."""

import re

import numpy as np
import pytest

from pyhousing.demo.synthetic.drifting import drifting_market
from tests.helpers import build

pytestmark = pytest.mark.slow

MARKET = drifting_market(4000, 1, growth=0.08)
YEAR = MARKET.sales["sale_date"].astype("datetime64[Y]").astype(int) + 1970
HEDONIC = {"method": "hedonic", "period": "year", "regressors": ["ln(floor_area)"], "categorical": ["zone"]}
SOUND = {
    "hedonic": HEDONIC,
    "appraised": HEDONIC | {"regressors": ["ln(appraisal)"]},
    "by_type": HEDONIC | {"by": ["property_type"], "outcome": "ln(unit_price)"},
    "flats": HEDONIC | {"where": "property_type = 'flat'"},
    "pairs": {"method": "case_shiller"},
    "spar": {"method": "spar", "appraisal": "appraisal"},
}
# Each with what its warning must blame.
FAULTY = {
    "rate": (HEDONIC | {"regressors": ["ln(floor_area)", 'ln("it\'s {{ m2 }}")']}, "it's {{ m2 }}"),
    "derived": (HEDONIC | {"regressors": ["ln(floor_area)", "tax"]}, "tax"),
    "own_price": (HEDONIC | {"regressors": ["ln(unit_price)", "ln(floor_area)"]}, "unit_price"),
    "tiers": (HEDONIC | {"by": ["band"], "categorical": []}, "band"),
    "no_zone": (HEDONIC | {"categorical": []}, "change in zone"),
    "plain": ({"method": "median", "period": "year"}, "change in zone"),
    "clock": (HEDONIC | {"period": "year", "regressors": ["ln(floor_area)", "log_index"]}, "log_index"),
    "cheap_firsts": ({"method": "bmn", "price": "marked_down", "period": "year"}, "Homes that resell"),
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    sales = dict(MARKET.sales)
    sales["it's {{ m2 }}"] = sales.pop("rate")
    sales["log_index"] = MARKET.log_index + np.random.default_rng(1).normal(0, 0.002, len(YEAR))
    last_day = dict(sorted(zip(sales["property_id"], sales["sale_date"], strict=True)))
    is_first = sales["sale_date"] < [last_day[home] for home in sales["property_id"]]
    sales["marked_down"] = sales["price"] * np.where(is_first, 0.7, 1)
    config = {
        "sales": {"columns": {"floor_area": "floor_area"}, "derive": {"tax": "ln(duty)"}},
        "cleaning": False,
        "indices": SOUND
        | {name: fit for name, (fit, _) in FAULTY.items()}
        | {"fails": HEDONIC | {"base_year": 1999}},
        "hedonic": {
            "honest": {"regressors": ["ln(floor_area)", "ln(appraisal)"], "absorb": ["sale_year"]},
            "asking": {"regressors": ["ln(floor_area)", "ln(asking)"], "absorb": ["sale_year"]},
            "of_loans": {"outcome": "ln(loan)", "regressors": ["ln(price)"]},
        },
        "valuations": {"homes": {"features": ["floor_area", "loan"], "by": ["zone"]}},
    }
    config["indices"]["fails"]["regressors"] = ["ln(duty)"]
    return build(tmp_path_factory.mktemp("checks"), config, sales, keep_going=True)


def verdicts(warehouse, name):
    return dict(warehouse.rows("select check_name, passed from checks where fit_name = ?", name))


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_index_passes_both_opinions(warehouse, name):
    found = verdicts(warehouse, name)
    assert found["mix_adjusted_median"] is found["resales"] is True
    assert all(found.values())
    assert warehouse.fit(name)[0] == "ok"


@pytest.mark.parametrize("name", FAULTY)
def test_a_wrong_index_is_a_warning_with_both_figures_and_the_cause(warehouse, name):
    status, message, _ = warehouse.fit(name)
    assert (status, verdicts(warehouse, name)["mix_adjusted_median"]) == ("warning", False)
    assert FAULTY[name][1] in message
    assert re.search(r"the index moves \S+%, and the mix-adjusted median \S+%", message)


def test_the_figures_are_the_index_s_own_and_the_true_one(warehouse):
    query = "select detail from checks where fit_name = 'no_zone' and check_name = 'mix_adjusted_median'"
    found = re.match(r"From (\d+) to (\d+) the index moves (\S+)%, and .* (\S+)%\.", warehouse.value(query))
    start, end, own, other = (float(each.replace("−", "-")) for each in found.groups())
    index = dict(
        warehouse.rows("select year(period_start), index_value from price_indices where fit_name = 'no_zone'")
    )
    assert own == pytest.approx(100 * (index[end] / index[start] - 1), abs=0.06)
    truth = MARKET.log_index[end == YEAR].mean() - MARKET.log_index[start == YEAR].mean()
    assert np.log1p(other / 100) == pytest.approx(truth, abs=0.03)


def test_a_control_that_only_takes_the_trend_is_found_by_the_fit_without_it(warehouse):
    found = verdicts(warehouse, "clock")
    assert (found["leaking_columns"], found["without_suspects"]) == (None, False)


def test_regressions_and_valuations_name_a_leak(warehouse):
    for name, column in {"asking": "asking", "homes": "loan"}.items():
        status, message, _ = warehouse.fit(name)
        assert (status, f"The column {column} explains" in message) == ("warning", True)
    assert verdicts(warehouse, "honest") == {"leaking_columns": True}
    assert verdicts(warehouse, "of_loans") == {"leaking_columns": None}


def test_a_failed_fit_stays_failed(warehouse):
    assert (warehouse.fit("fails")[0], verdicts(warehouse, "fails")) == ("failed", {"leaking_columns": False})


def test_years_for_dates_and_round_prices_give_no_false_warning(tmp_path):
    random = np.random.default_rng(1)
    sales = {
        "sale_date": random.choice(np.arange("2015", "2020", dtype="datetime64[Y]"), 100_000).astype("M8[D]"),
        "price": 10_000 * np.ceil(random.lognormal(3, 0.5, 100_000)),
    }
    config = {"cleaning": False, "indices": {"flat": {"method": "hedonic", "period": "year"}}}
    assert verdicts(build(tmp_path, config, sales), "flat")["mix_adjusted_median"] is True
