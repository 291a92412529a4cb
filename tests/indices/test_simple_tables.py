"""Median and SPAR indices and `market_prices`, through dbt, against computations by hand and the known truth."""

from collections import defaultdict

import numpy as np
import pytest

from tests.calibration import published
from tests.helpers import Warehouse, build
from tests.indices.cells import median_cells, spar_cells

pytestmark = pytest.mark.slow

N, N_QUARTERS, EMPTY = 6000, 16, 9
TRUTH = 0.02 * np.arange(N_QUARTERS)


def market():
    """Sales drift to cheap zones. One quarter is empty, zone 4 appears in 2001 and zone 5 vanishes in 2002."""
    random = np.random.default_rng(3)
    zones, size = random.integers(6, size=N), random.normal(0, 0.2, N)
    home, month = random.integers(N, size=4 * N), random.integers(3 * N_QUARTERS, size=4 * N)
    zone = zones[home]
    is_sold = (random.random(4 * N) < np.exp(-0.012 * zone * month)) & (month // 3 != EMPTY)
    is_sold &= ~((zone == 4) & (month < 18)) & ~((zone == 5) & (month >= 30))
    home, month, zone = (each[is_sold][:N] for each in (home, month, zone))
    worth = 12 + 0.15 * zone + size[home]
    old, new = (np.round(np.exp(worth + shift + random.normal(0, 0.05, N)[home]), -2) for shift in (0, 0.25))
    dirty = np.where(np.arange(N) % 50 == 0, 0, old) * np.where(np.arange(N) % 199 == 1, 100, 1)
    return {
        "property_id": home,
        "sale_date": (np.datetime64("2000-01") + month).astype("M8[D]"),
        "price": np.round(np.exp(worth + TRUTH[month // 3] + random.normal(0, 0.06, N)), -3),
        "floor_area": np.round(90 * np.exp(size[home])),
        "month": month,
        "zone": zone,
        "side": np.array(["east", "west's {{ end }}"])[home % 2],
        "old": old,
        "new": new,
        "dirty": dirty,
        "in_force": np.where(month < 18, old, new),
    }


SALES = market()
PRICE, MONTH, ZONE, OLD, NEW = (SALES[name] for name in ("price", "month", "zone", "old", "new"))
QUARTER = MONTH // 3
MEDIAN, SPAR = {"method": "median", "strata": "zone"}, {"method": "spar", "appraisal": "old"}
EVALUATE = {"folds": 2, "periods": 1, "subsamples": 0}
INDICES = {
    "plain": {"method": "median"},
    "strata": MEDIAN | {"evaluate": EVALUATE},
    "local": MEDIAN | {"by": ["side", "zone > 2"], "aggregate": True, "base_year": 2001},
    "per_area": MEDIAN | {"price": "unit_price", "where": "zone < 4", "base_period": "2001Q2"},
    "spar": SPAR | {"evaluate": EVALUATE},
    "dirty": SPAR | {"appraisal": "dirty"},
    "robust": SPAR | {"appraisal": "dirty", "robust": True},
    "linked": SPAR | {"appraisal": ["if(month < 21, old, null)", "if(month >= 18, new, null)"]},
    "unlinked": SPAR | {"appraisal": ["if(month < 18, old, null)", "if(month >= 18, new, null)"]},
    "mixed": SPAR | {"appraisal": "in_force", "by": "side", "aggregate": True},
    "zones": SPAR | {"by": "zone"},
    "no_appraisals": SPAR | {"appraisal": "old * 0"},
    "no_sales": MEDIAN | {"where": "zone > 9"},
    "dummies": {"method": "hedonic", "outcome": "ln(price / floor_area)", "categorical": "zone"},
    "hrs": {"method": "hrs", "route": "fast", "by": "zone"},
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory) -> Warehouse:
    config = {"sales": {"columns": {"floor_area": "floor_area"}}, "cleaning": False, "indices": INDICES}
    return build(tmp_path_factory.mktemp("simple"), config, SALES, keep_going=True)


def series(warehouse, name, columns="index_value", segment="all", table="price_indices"):
    query = f"select {columns} from {table} where fit_name = ? and segment = ? order by period_start"
    if columns == "flag":
        return warehouse.column(query, name, segment)
    return warehouse.array(query, name, segment).T.squeeze()


def money(warehouse, name, columns, segment="all"):
    return series(warehouse, name, columns, segment, "market_prices")


def by_quarter(function, used=True):
    rows = [(QUARTER == each) & used for each in range(N_QUARTERS)]
    return np.array([function(own) if own.any() else np.nan for own in rows])


def ratios(appraisal, used=True):
    return by_quarter(lambda rows: PRICE[rows].mean() / appraisal[rows].mean(), used)


def close(expected, **tolerance):
    return pytest.approx(expected, nan_ok=True, **(tolerance or {"rel": 1e-9}))


def test_with_no_strata_it_is_the_plain_median(warehouse):
    medians = by_quarter(lambda rows: np.median(PRICE[rows]))
    assert series(warehouse, "plain") == close(100 * medians / medians[0])
    assert series(warehouse, "plain", "flag") == ["no_data" if each == EMPTY else None for each in range(16)]


def test_the_mix_adjusted_median_agrees_with_a_computation_by_hand(warehouse):
    prices, index = defaultdict(list), np.full(N_QUARTERS, 100.0)
    for zone, quarter, price in zip(ZONE, QUARTER, PRICE, strict=True):
        prices[zone, quarter].append(price)
    medians = {cell: np.median(own) for cell, own in prices.items() if len(own) >= 3}
    for quarter in range(1, N_QUARTERS):
        link, year = max(quarter // 4 * 4 - 1, 0), max(quarter // 4 - 1, 0)
        weights, changes = [], []
        for zone in range(6):
            usual = [medians[zone, each] for each in range(4 * year, 4 * year + 4) if (zone, each) in medians]
            if usual and (zone, link) in medians and (zone, quarter) in medians:
                value = PRICE[(ZONE == zone) & (QUARTER // 4 == year)].sum()
                weights.append(value * medians[zone, link] / np.mean(usual))
                changes.append(medians[zone, quarter] / medians[zone, link])
        index[quarter] = index[link] * np.average(changes, weights=weights) if changes else np.nan
    assert series(warehouse, "strata") == close(index)


def test_strata_and_appraisals_see_through_a_drifting_mix(warehouse):
    errors = {
        name: np.log(series(warehouse, name)[-1] / 100) - TRUTH[-1]
        for name in ("plain", "strata", "spar", "linked", "robust")
    }
    assert errors.pop("plain") < -0.12
    assert errors == close(dict.fromkeys(errors, 0), abs=0.05)


def test_spar_is_mean_price_over_mean_appraisal(warehouse):
    assert series(warehouse, "spar") == close(100 * ratios(OLD) / ratios(OLD)[0])
    assert warehouse.fit("spar")[1] == "1 value in all has no data and is null."
    own = ratios(OLD, ZONE == 4)
    assert series(warehouse, "zones", segment="4") == close(100 * own / own[6])
    assert "round" not in warehouse.fit("zones")[1]


def test_missing_appraisals_are_counted_and_wild_ones_named_or_left_out(warehouse):
    is_given, is_sound = SALES["dirty"] > 0, SALES["dirty"] == OLD
    for name, used in [("dirty", is_given), ("robust", is_sound)]:
        expected = ratios(SALES["dirty"], used)
        assert series(warehouse, name) == close(100 * expected / expected[0], rel=1e-3)
        assert warehouse.statistics(name)["n_missing"] == N // 50
        assert "Dropped 120 of 6,000 sales, for lack of a positive price and dirty." in warehouse.fit(name)[1]
    assert "set `robust: true`" in warehouse.fit("dirty")[1]
    assert warehouse.statistics("robust")["n_wild"] == pytest.approx(np.sum(is_given & ~is_sound), abs=2)


def test_rounds_are_linked_over_the_period_that_has_both_or_not_at_all(warehouse):
    before = 100 * ratios(OLD) / ratios(OLD)[0]
    assert series(warehouse, "linked") == close(
        np.append(before[:6], before[6] * ratios(NEW)[6:] / ratios(NEW)[6])
    )
    # In the link period, the index and its error are those of the old round.
    assert series(warehouse, "linked", "conf_high")[6] == close(
        series(warehouse, "spar", "conf_high")[6], rel=1e-3
    )
    assert set(series(warehouse, "unlinked", "flag")[6:]) == {"not_linked", "no_data"}
    assert "as no sale has both" in warehouse.fit("unlinked")[1]


def test_a_new_round_inside_one_column_is_found_and_flagged_up_to_the_whole_market(warehouse):
    status, message, _ = warehouse.fit("mixed")
    assert (status, "in_force seems to hold more than one round" in message) == ("warning", True)
    assert "against prices in 2001-07" in message
    for segment in ("east", "all"):
        flags = series(warehouse, "mixed", "flag", segment)
        assert (flags[:6], set(flags[6:])) == ([None] * 6, {"reappraised", "no_data"})


def test_sql_prepares_the_cells_that_the_calibration_assumes(warehouse):
    for name, rows in [
        ("strata", published.simple_index(median_cells(PRICE, QUARTER, ZONE))),
        ("plain", published.simple_index(median_cells(PRICE, QUARTER, 0 * ZONE))),
        (
            "robust",
            published.simple_index(
                spar_cells(PRICE, MONTH, [np.where(SALES["dirty"], SALES["dirty"], np.nan)]),
                n_rounds=1,
                robust=True,
            ),
        ),
    ]:
        assert series(warehouse, name, "conf_low") == close(rows["price_index"].conf_low)


def test_they_take_the_keys_of_any_index(warehouse):
    assert series(warehouse, "local")[4:8].mean() == pytest.approx(100)
    assert np.log(series(warehouse, "local")[-1] / series(warehouse, "local")[0]) == close(
        TRUTH[-1], abs=0.05
    )
    assert series(warehouse, "per_area")[5] == pytest.approx(100)
    assert warehouse.fit("per_area")[2] == np.sum(ZONE < 4)
    query = "select kfold_median_error, forward_median_error from index_evaluation where fit_name in ('spar', 'strata')"
    # Half of two errors of 0.06 lie within 0.057.
    assert warehouse.array(query) == close(np.full((2, 2), 0.06), abs=0.015)
    query = "select count(value_low) from property_values where fit_name = 'spar'"
    assert warehouse.value(query) == len(set(SALES["property_id"]))


def test_an_index_with_nothing_to_fit_fails_alone(warehouse):
    assert warehouse.fit("no_appraisals")[:2] == ("failed", "No sale has a positive price and old * 0.")
    assert warehouse.fit("no_sales")[:2] == ("failed", "No sales are left to fit.")


def test_market_prices_has_a_row_for_each_index_value(warehouse):
    keys = "select fit_name, segment, period_start from {} order by all"
    assert warehouse.rows(keys.format("market_prices")) == warehouse.rows(keys.format("price_indices"))


@pytest.mark.parametrize(
    ("name", "segment", "used", "amount", "base"),
    [
        ("dirty", "all", True, PRICE, [0]),
        ("local", "all", True, PRICE, [4, 5, 6, 7]),
        ("local", "east / all", SALES["side"] == "east", PRICE, [4, 5, 6, 7]),
        ("local", "west's {{ end }} / false", (SALES["side"] != "east") & (ZONE <= 2), PRICE, [4, 5, 6, 7]),
        ("per_area", "all", ZONE < 4, PRICE / SALES["floor_area"], [5]),
        ("dummies", "all", True, PRICE / SALES["floor_area"], [0]),
        ("hrs", "1", ZONE == 1, PRICE, [0]),
    ],
)
def test_market_prices_are_in_the_money_that_the_index_follows(warehouse, name, segment, used, amount, base):
    n_sales, median, typical = money(warehouse, name, "n_sales, median_price, typical_price", segment)
    assert list(n_sales) == list(np.nan_to_num(by_quarter(np.sum, used)))
    assert median == close(by_quarter(lambda rows: np.median(amount[rows]), used))
    geometric_mean = np.exp(np.log(amount[np.isin(QUARTER, base) & used]).mean())
    assert typical == close(geometric_mean * series(warehouse, name, segment=segment) / 100)


def test_the_typical_price_has_the_error_of_its_base_too(warehouse):
    typical, high = money(warehouse, "spar", "typical_price, typical_price_high")[:, 0]
    in_base = np.log(PRICE[QUARTER == 0])
    assert np.log(high / typical) == pytest.approx(1.96 * in_base.std() / len(in_base) ** 0.5, rel=0.15)


def test_a_segment_with_no_sales_in_its_base_is_scaled_by_its_other_sales(warehouse):
    typical = money(warehouse, "hrs", "typical_price", "4")
    assert np.log(PRICE / typical[QUARTER])[ZONE == 4].mean() == pytest.approx(0, abs=1e-9)
    assert set(money(warehouse, "hrs", "flag", "4")) == {"no_base_sales"}


def test_releases_freeze_them_with_no_ids_and_money_follows_the_published_index(tmp_path):
    def release(used):
        sales = {name: SALES[name][used] for name in ("sale_date", "price", "zone", "old")}
        return build(tmp_path, {"cleaning": False, "index_history": True, "indices": indices}, sales)

    shared = {"revision_window": 1, "base_period": "2000Q1"}
    indices = {"strata": MEDIAN | shared, "spar": SPAR | shared}
    warehouse = release((QUARTER < 14) & (np.arange(N) % 50 > 0))
    first = {name: series(warehouse, name) for name in indices}
    # The next file has late sales and two more quarters, and has lost its first.
    warehouse = release(QUARTER > 0)
    for name in indices:
        index = series(warehouse, name)
        assert index[:13] == close(first[name][:13])
        n_sales, typical = money(warehouse, name, "n_sales, typical_price")
        assert typical / typical[0] == close(index / 100)
        assert (np.isnan(n_sales[0]), n_sales[EMPTY]) == (True, 0)
        assert money(warehouse, name, "flag")[-1] == "no_base_sales"
    assert series(warehouse, "spar")[-1] == close(first["spar"][12] * ratios(OLD)[-1] / ratios(OLD)[12])
