"""The rolling-window and double-imputation indices, against dense least squares."""

import numpy as np
import pytest

from pyhousing.demo.synthetic.homes import town_of_homes
from tests.helpers import build

pytestmark = pytest.mark.slow

N_MONTHS, WINDOW = 27, 5
SALES = town_of_homes(4000, 3, N_MONTHS, areas_per_side=2).sales
MONTH = (SALES["sale_date"].astype("M8[M]") - np.datetime64("2019-01")).astype(int)
# The mix of homes drifts, and so does the worth of size, so that the formulas differ.
SALES["size"] = SALES["size"] * (1 + 0.02 * MONTH)
SALES["price"] = (SALES["price"] * (SALES["size"] / 90) ** (0.01 * MONTH)).round()
# Resales would rightly show that homes do not grow so.
del SALES["property_id"]
Y = np.log(SALES["price"])
X = np.column_stack(
    [np.log(SALES["size"]), *(SALES[name][:, None] == np.unique(SALES[name]) for name in ("kind", "area"))]
)
MODEL = {
    "period": "month",
    "regressors": ["ln(size)"],
    "categorical": ["kind", "area"],
    "value_properties": False,
}
ROLLING = MODEL | {"method": "hedonic_rolling", "window": WINDOW, "errors": "robust"}
IMPUTED = MODEL | {"method": "hedonic_imputation"}
FORMULAS = [("laspeyres", "none"), ("paasche", "period"), ("fisher", "year")]
METHODS = ["hedonic", "hedonic_rolling", "hedonic_imputation"]
# Each area was built in one year.
AGE = "epoch(sale_date) / 3e7 - 7 * area[-1]::int"
GROUPED = {"categorical": ["kind"], "group": "area"}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    indices = {formula: IMPUTED | {"formula": formula, "chain": chain} for formula, chain in FORMULAS}
    indices |= {
        "rolling": ROLLING,
        "rolling, grouped": ROLLING | GROUPED,
        "fisher, grouped": IMPUTED | GROUPED,
        "rolling, weighted": ROLLING | {"weights": "age + 1"},
        "fisher, weighted": IMPUTED | {"weights": "age + 1"},
        "rolling, by area": ROLLING | {"by": ["area"], "categorical": ["kind"]},
        "one window": ROLLING | {"window": N_MONTHS, "errors": "iid"},
        "time dummies": MODEL | {"method": "hedonic", "errors": "iid"},
        "wild": ROLLING
        | {"outcome": "ln(if(sale_id::int % 40 = 0 and sale_year = 2020, 1, price))", "robust": True},
        **{
            f"clock, {method}": MODEL
            | {
                "method": method,
                "period": "quarter",
                "regressors": ["ln(size)", AGE],
                "by": ["kind"],
                "aggregate": True,
            }
            | GROUPED
            for method in METHODS
        },
        "no comparison": IMPUTED | {"regressors": ["epoch(sale_month) / 1e7"]},
    }
    return build(tmp_path_factory.mktemp("official"), {"cleaning": False, "indices": indices}, SALES, True)


def published(warehouse, name, segment="all"):
    query = "select index_value, conf_low, conf_high from price_indices where fit_name = ? and segment = ?"
    return np.log(warehouse.array(f"{query} order by period_start", name, segment) / 100)


def solve(x, y, weights):
    return np.linalg.lstsq(x * np.sqrt(weights)[:, None], y * np.sqrt(weights))[0]


def rolling(weights):
    level = [0.0]
    for month in range(1, N_MONTHS):
        first = max(month - WINDOW + 1, 0)
        dummies = MONTH[:, None] == np.arange(first, first + WINDOW)
        effects = solve(np.hstack([dummies, X]), Y, weights * dummies.any(axis=1))
        level.append(level[-1] + effects[month - first] - effects[month - first - 1])
    return level


def imputed(formula, chain, weights):
    prices = [X @ solve(X, Y, weights * (MONTH == month)) for month in range(N_MONTHS)]
    level = [0.0]
    for month in range(1, N_MONTHS):
        link = {"none": 0, "period": month - 1, "year": max(month // 12 * 12 - 1, 0)}[chain]
        then, now = (
            np.average(prices[month] - prices[link], weights=weights * (MONTH == each))
            for each in (link, month)
        )
        level.append(level[link] + {"laspeyres": then, "paasche": now, "fisher": (then + now) / 2}[formula])
    return level


@pytest.mark.parametrize(
    ("name", "segment", "weights"),
    [
        ("rolling", "all", np.ones(len(Y))),
        ("rolling, grouped", "all", np.ones(len(Y))),
        ("rolling, weighted", "all", SALES["age"] + 1),
        ("rolling, by area", "area 2", 1.0 * (SALES["area"] == "area 2")),
    ],
)
def test_each_change_comes_from_the_window_that_ends_with_it(warehouse, name, segment, weights):
    assert published(warehouse, name, segment)[:, 0] == pytest.approx(rolling(weights), abs=1e-9)


@pytest.mark.parametrize(("formula", "chain"), FORMULAS)
def test_double_imputation(warehouse, formula, chain):
    assert published(warehouse, formula)[:, 0] == pytest.approx(
        imputed(formula, chain, np.ones(len(Y))), abs=1e-9
    )
    assert warehouse.fit(formula)[0] == "ok"


def test_the_formulas_differ_on_these_sales(warehouse):
    assert abs(published(warehouse, "laspeyres")[-1, 0] - published(warehouse, "fisher")[-1, 0]) > 0.02


def test_double_imputation_with_a_group_or_weights(warehouse):
    assert published(warehouse, "fisher, grouped") == pytest.approx(published(warehouse, "fisher"), abs=1e-9)
    assert published(warehouse, "fisher, weighted")[:, 0] == pytest.approx(
        imputed("fisher", "year", SALES["age"] + 1), abs=1e-9
    )


def test_one_window_is_the_time_dummy_index(warehouse):
    assert published(warehouse, "one window") == pytest.approx(published(warehouse, "time dummies"), abs=2e-4)


def test_wild_prices_are_left_out(warehouse):
    assert published(warehouse, "wild")[:, 0] == pytest.approx(
        published(warehouse, "rolling")[:, 0], abs=0.025
    )


def test_a_regressor_that_moves_only_with_time_gives_no_index(warehouse):
    assert warehouse.fit("no comparison")[0] == "failed"
    assert "No two periods can be compared" in warehouse.fit("no comparison")[1]


@pytest.mark.parametrize("method", METHODS)
def test_a_regressor_that_moves_almost_only_with_time_is_flagged_up_to_the_aggregate(warehouse, method):
    status, message, _ = warehouse.fit(name := f"clock, {method}")
    assert (status, f"{AGE} moves almost only with time" in message, "ln(size) moves" in message) == (
        "warning",
        True,
        False,
    )
    query = "select distinct segment = 'all', flag from price_indices where fit_name = ? and period_start > base_period"
    assert set(warehouse.rows(query, name)) == {(True, "aliased"), (False, "aliased")}
