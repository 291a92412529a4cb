import duckdb
import numpy as np
import pyarrow as pa
import pytest

from pyhousing.core.sqltext import quote
from pyhousing.sales.profiling.codes import find_marked
from pyhousing.sales.profiling.sample import Sample, read_columns


@pytest.mark.parametrize(
    ("name", "sound", "others", "kind"),
    [
        ("ppd_category_type", ["A"], ["B"], "non_market"),
        ("not full market price", ["No"], ["Yes"], "non_market"),
        (
            "nature mutation",
            ["Vente", "Vente en l'état futur d'achèvement"],
            ["Adjudication", "Échange"],
            "non_market",
        ),
        ("sale condition", ["Normal", "Partial"], ["Abnorml", "Family"], "non_market"),
        ("non use code", [None], ["14 - Foreclosure", "it's 7"], "non_market"),
        ("qual_cd", [1, 2], [11, 98], "non_market"),
        ("備註", [None, "陽台外推"], ["親友、員工或其他特殊關係間之交易"], "non_market"),
        (
            "landuse",
            ["SINGLE FAMILY", "Land and building"],
            ["VACANT RESIDENTIAL LAND", "Office"],
            "not_a_home",
        ),
        ("種類", ["宅地(土地と建物)"], ["宅地(土地)", "農地"], "not_a_home"),
        ("land use", ["ZERO LOT LINE", "Townhouse and shop"], ["WAREHOUSES", "Condo office"], "not_a_home"),
        (
            "sales validity",
            ["Valid Sale", "Unvalidated/Deed Stamps"],
            ["Not valid", "Remodeled", "Reason 7"],
            "non_market",
        ),
        ("reason", ["Unrelated parties", "Cash"], ["Related Individuals", "Deed Under Power"], "non_market"),
        ("method", ["Sold prior", "Sold after auction"], ["Passed in", "Vendor bid"], "non_market"),
        ("non arms length", ["N"], ["Y"], "non_market"),
        ("sale condition", ["Normal", "Not distressed"], ["Distressed"], "non_market"),
        ("condition", ["Good", "Distressed"], ["Foreclosure"], "non_market"),
        ("category", ["A", "B"], [], None),
        ("method", ["Auction", "Private sale", "Cash", "Mortgage"], [], None),
        ("street", ["Sheriff Hill", "Gift Lane", "Vacant Land Road", "High Street"], [], None),
        ("garage type", ["Garage", "Parking lot", "None"], [], None),
        ("property class", ["1 family", "2 family", "Home with garage", "Semi-detached"], [], None),
        ("type", ["Land", "Vacant land"], [], None),
        ("type of area", ["Strata", "Land"], [], None),
    ],
)
def test_codes(name, sound, others, kind):
    values = [*sound, *others]
    with duckdb.connect() as connection:
        connection.register("given", pa.table({name: values}))
        connection.execute("create table t as from given")
        ones = np.ones(len(values), int)
        sample = Sample(ones, ones, read_columns(connection, "t", {name: quote(name)}, {}))
        found = {
            each: [value for (value,) in connection.execute(f"from t where {mark.condition}").fetchall()]
            for each in ("non_market", "not_a_home")
            for mark in find_marked(sample, each)
        }
    assert found == ({kind: others} if kind else {})


def conditions(columns, prices, kind):
    with duckdb.connect() as connection:
        connection.register("given", pa.table(columns))
        connection.execute("create table t as from given")
        names = {name: name for name in columns}
        numbers = {name: name for name in columns if name == "floor_area"}
        sample = Sample(
            np.ones(len(prices), int), np.array(prices), read_columns(connection, "t", names, numbers)
        )
    return [each.condition for each in find_marked(sample, kind)]


def test_a_class_named_for_land_is_a_home_if_it_is_sized_and_priced_as_one():
    classes = {
        "House": (100, 300),
        "Patio lot": (90, 280),
        "Lot": (None, 280),
        "Plot": (100, 60),
        "Shop": (100, 300),
    }
    kinds = ["House"] * 40 + list(classes) * 10
    areas, prices = zip(*map(classes.get, kinds), strict=True)
    assert conditions({"use": kinds, "floor_area": areas}, prices, "not_a_home") == [
        "use in ('Lot', 'Plot', 'Shop')"
    ]


def test_of_two_validity_columns_the_one_that_tells_unchecked_sales_apart_is_used():
    coarse = {"qualification": ["Qualified", "Unqualified", "Unqualified"]}
    fine = {"validity": ["Valid", "Unverified", "Other"]}
    assert conditions(coarse, [1] * 3, "non_market") == ["qualification not in ('Qualified')"]
    assert conditions(coarse | fine, [1] * 3, "non_market") == ["validity not in ('Unverified', 'Valid')"]


def test_a_code_with_a_common_name_counts_only_in_its_publishers_layout():
    assert conditions({"category": ["A", "B"], "paon": ["1", "2"]}, [1, 1], "non_market") == [
        "category in ('B')"
    ]


def test_free_remarks_are_marked_by_their_words():
    remarks = [f"{text} {number}" for number in range(20) for text in ("Foreclosure", "二親等", "Sound")]
    assert conditions({"remarks": [*remarks, "Tax deed"]}, [1] * 61, "non_market") == [
        r"regexp_matches(lower(remarks), '\bforeclos|親等') or remarks in ('Tax deed')"
    ]


@pytest.mark.parametrize(
    ("homes", "other"),
    [
        (["Condo w/ parking", "Maison et terrain"], "Condo parking"),
        (["Condo Hotel", "Converted Church", "Warehouse conversion"], "Converted shop"),
    ],
)
def test_a_class_named_for_a_home_and_for_something_else_is_judged_by_its_prices(homes, other):
    kinds = ["House"] * 40 + [*homes, other] * 10
    prices = [30 if kind == other else 300 if kind == "House" else 340 for kind in kinds]
    assert conditions({"use": kinds}, prices, "not_a_home") == [f"use in ('{other}')"]


@pytest.mark.parametrize(
    ("column", "sound", "other"),
    [("deed_type", "Qualified trust deed", "Warranty deed"), ("notes", "New roof", "Forced air heating")],
)
def test_words_drop_a_large_share_of_the_sales_only_if_their_prices_differ(column, sound, other):
    prices, values = np.random.default_rng(1).lognormal(12, 0.4, 3000), np.tile([sound, other, other], 1000)
    assert conditions({column: values}, prices, "non_market") == []
    assert len(conditions({column: values}, prices * np.where(values == other, 0.85, 1), "non_market")) == 1
