"""The test for columns that give the price away, on synthetic markets whose columns have names that mean nothing."""

import numpy as np
import pytest

from pyhousing.demo.synthetic.drifting import FIRST_DAY, LEAKING_COLUMNS, drifting_market
from pyhousing.running.checks.checker import Checker
from pyhousing.sales.profiling.backfit import Term
from pyhousing.sales.profiling.controls import find_size
from pyhousing.sales.profiling.spans import SpanRegression, time_spans
from tests.sales.profiling.samples import sample_of

HOME = ("zone", "property_type", "floor_area", "year_built", "appraisal")


def unnamed(market, has_ids):
    """Return the sales with each column named by its position, and those names."""
    names = {name: f"c{position}" for position, name in enumerate([*HOME, *LEAKING_COLUMNS])}
    sales = {names.get(name, name): values for name, values in market.sales.items()}
    return {name: values for name, values in sales.items() if has_ids or name != "property_id"}, names


@pytest.mark.parametrize("has_ids", [True, False])
@pytest.mark.parametrize("growth", [0.08, -0.06])
def test_leaks_are_told_from_features_and_from_an_appraisal_of_one_date(growth, has_ids):
    sales, names = unnamed(drifting_market(1500, 1, growth=growth), has_ids)
    found = Checker(*sample_of(sales)).leaks(names.values())
    assert found.keys() == {names[name] for name in LEAKING_COLUMNS}
    assert all(leak.is_certain for leak in found.values())
    assert found[names["rate"]].reason == f"is the price over {names['floor_area']}"


def test_in_a_flat_market_growing_homes_are_no_leak_and_a_tax_still_is():
    sales = drifting_market(1500, 2, growth=0, drift=(1, 1.5, 0), noise=0.04).sales
    del sales["property_id"]
    found = Checker(*sample_of(sales)).leaks([*HOME, *LEAKING_COLUMNS])
    assert found.keys() == set(LEAKING_COLUMNS)


def test_an_expensive_district_is_no_band():
    sales = drifting_market(1500, 3, drift=(0, 0, 0)).sales
    is_expensive = sales["property_id"] % 20 == 0
    sales = {
        "sale_date": sales["sale_date"],
        "price": sales["price"] * np.where(is_expensive, 100, 1),
        "c": is_expensive,
    }
    assert not Checker(*sample_of(sales)).leaks(["c"])


@pytest.mark.parametrize("has_size", [True, False])
def test_a_rate_is_never_the_size(has_size):
    sales = drifting_market(1500, 4, growth=0.1, drift=(0, 0, 0)).sales
    feet = (10.76 * sales["floor_area"]).round()
    given = {"sale_date": sales["sale_date"], "price": sales["price"], "a": (sales["price"] / feet).round()}
    given["c"] = sales["zone"]
    found = find_size(sample_of(given | ({"b": feet} if has_size else {}))[0])
    assert (found and found[0].name) == ("b" if has_size else None)
    assert find_size(sample_of(given | {"psf": given["a"]})[0]) is None


def test_adjusted_levels_and_errors_are_those_of_least_squares_on_dummies():
    random = np.random.default_rng(5)
    span, fine, coarse = (random.integers(count, size=600) for count in (4, 80, 5))
    number = random.normal(size=600)
    # Noise with no tails is never clipped, so the fit is the ordinary one.
    outcome = 0.1 * span + np.sin(fine) + 0.2 * coarse + number + random.choice([-0.1, 0.1], 600)
    design = np.column_stack([np.eye(4)[span, 1:], np.eye(80)[fine], np.eye(5)[coarse, 1:], number])
    regression = SpanRegression(span, [Term(codes=coarse), Term(codes=fine), Term(numbers=number[:, None])])
    assert regression.fit(outcome).levels[1:] == pytest.approx(
        np.linalg.lstsq(design, outcome)[0][:3], abs=1e-4
    )
    assert regression.variances()[0, 1:] == pytest.approx(
        np.diag(np.linalg.pinv(design.T @ design))[:3], rel=1e-3
    )


def test_spans_are_whole_years_or_periods_and_none_is_thin():
    months = np.repeat(2000 * 12 + np.array([0, 60, 72, 84, 96]), [3, 100, 100, 100, 2])
    assert np.bincount(time_spans(months)).tolist() == [103, 100, 102]
    assert np.bincount(time_spans(np.repeat(np.arange(12), 30), 3)).tolist() == [90] * 4


def test_a_band_of_the_price_over_another_column_is_a_leak():
    sales = drifting_market(1500, 6).sales
    sales["a"] = sales["rate"] // 500
    sales["b"] = np.where(sales["price"] > sales["appraisal"] * 1.1, "rose", "fell")
    found = Checker(*sample_of(sales)).leaks(["a", "b"])
    assert found["b"].reason == "is a band of the price over appraisal"
    assert found["a"].reason == "is a band of the price over floor_area"


@pytest.mark.parametrize("growth", [0, 0.02])
def test_unnamed_features_that_take_the_trend_are_kept(growth):
    sales = drifting_market(2500, 7, growth=growth, drift=(1.5, 1.5, 0)).sales
    is_new = np.random.default_rng(7).random(2500) < (sales["sale_date"] - FIRST_DAY).astype(int) / 2000
    given = {"sale_date": sales["sale_date"], "price": sales["price"] * np.where(is_new, 1.4, 1)}
    checker = Checker(*sample_of(given | {"a": sales["zone"], "b": sales["floor_area"], "c": is_new}))
    assert not checker.leaks("abc")
    assert find_size(checker.sample)[0].name == "b"


def test_rough_leaks_are_found_under_harmless_names():
    sales, random = drifting_market(2500, 8, growth=0.08, drift=(0, 0, 0)).sales, np.random.default_rng(8)
    rough = {
        "sqm_rate": sales["rate"] * random.lognormal(0, 0.05, 2500),
        "a": sales["price"] * random.uniform(0.5, 0.95, 2500),
        "b": np.char.add(
            "b", (np.log(sales["asking"] * random.lognormal(0, 0.05, 2500)) * 4).astype(int).astype(str)
        ),
    }
    given = {name: sales[name] for name in ("sale_date", "price", "zone", "floor_area")}
    for name, values in rough.items():
        found = Checker(*sample_of(given | {name: values})).leaks([name, "zone", "floor_area"])
        assert {each: leak.is_certain for each, leak in found.items()} == {name: True}


def test_an_appraisal_is_no_suspect_where_a_unnamed_size_shows_that_the_mix_drifts():
    sales = drifting_market(2500, 9, growth=0, drift=(0, 1.5, 0)).sales
    given = {name: sales[name] for name in ("sale_date", "price", "zone", "appraisal")}
    assert not Checker(*sample_of(given | {"a": sales["floor_area"]})).leaks(["appraisal"])


def steady_sales(seed):
    sales = drifting_market(2500, seed, growth=0.07, drift=(0, 0, 0)).sales
    return sales, {name: sales[name] for name in ("sale_date", "price", "zone", "floor_area")}


@pytest.mark.parametrize("name", ["floor_area", "sqft", "b"])
def test_a_size_is_no_leak_where_expensive_places_have_large_homes_and_its_mix_is_the_trend(name):
    random = np.random.default_rng(10)
    zone, day = random.integers(8, size=2000), random.integers(1800, size=2000)
    size = np.exp(4 + 0.1 * zone + 0.3 * day / 1800 + random.normal(0, 0.3, 2000)).round()
    price = (3000 * size * random.lognormal(0, 0.1, 2000)).round(-2)
    sample, resales = sample_of({"sale_date": FIRST_DAY + day, "price": price, "zone": zone, name: size})
    assert not Checker(sample, resales).leaks([name])
    assert find_size(sample)[0].name == name


def test_a_unnamed_loan_in_thousands_does_not_pass_for_the_size():
    sales, given = steady_sales(11)
    given["a"] = given.pop("floor_area")
    assert Checker(*sample_of(given | {"b": sales["loan"] // 1000})).leaks("ab").keys() == {"b"}


@pytest.mark.parametrize(("name", "noise"), [("market_class", 0.03), ("grade", 0), ("level", 0.05)])
def test_a_band_of_the_rate_is_found_under_a_feature_s_name_and_does_not_cost_the_size(name, noise):
    sales, given = steady_sales(12)
    rate = sales["rate"] * np.random.default_rng(12).lognormal(0, noise, 2500)
    given[name] = np.digitize(rate, np.quantile(rate, np.arange(1, 8) / 8))
    assert Checker(*sample_of(given)).leaks([name, "floor_area", "zone"]).keys() == {name}


def test_rooms_are_no_band_although_the_price_over_a_rate_is_the_size():
    sales, given = steady_sales(13)
    given |= {"rate": sales["rate"], "rooms": sales["floor_area"] // 30}
    assert not Checker(*sample_of(given)).leaks(["rooms"])


def test_the_price_adjusted_for_inflation_is_a_leak():
    sales, given = steady_sales(14)
    months = sales["sale_date"].astype("datetime64[M]").astype(int) - 480
    found = Checker(*sample_of(given | {"a": (sales["price"] / 1.003**months).round()})).leaks("a")
    assert found["a"].is_certain


@pytest.mark.parametrize(
    ("name", "has_appraisal", "is_certain"),
    [("a", True, True), ("a", False, False), ("sales ratio", False, True)],
)
def test_a_ratio_to_the_price_is_a_leak(name, has_appraisal, is_certain):
    sales, given = steady_sales(15)
    given |= {name: (sales["appraisal"] / sales["price"]).round(3)}
    given |= {"b": sales["appraisal"]} if has_appraisal else {}
    found = Checker(*sample_of(given)).leaks([name, "b"])
    assert {each: leak.is_certain for each, leak in found.items()} == {name: is_certain}


def test_an_appraisal_is_no_rate_because_the_file_has_the_price_over_it():
    sales, given = steady_sales(16)
    given |= {"assessed value": sales["appraisal"], "a": (sales["price"] / sales["appraisal"]).round(3)}
    assert Checker(*sample_of(given)).leaks(["assessed value", "a"]).keys() == {"a"}


def test_a_nearly_constant_number_is_no_rescaled_price_where_a_month_s_sales_are_sorted_by_price():
    sales = drifting_market(5000, 17, years=2).sales
    months = sales["sale_date"].astype("datetime64[M]").astype("datetime64[D]")
    given = {"sale_date": months, "price": sales["price"], "year_built": sales["year_built"] // 3 + 1320}
    order = np.lexsort((sales["price"], months))
    assert not Checker(*sample_of({name: values[order] for name, values in given.items()})).leaks(
        ["year_built"]
    )
