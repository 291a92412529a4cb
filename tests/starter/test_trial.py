"""`init` on synthetic files that once gave a wrong index, or a config that a run refused."""

from datetime import date

import duckdb
import numpy as np
import openpyxl
import pytest

from pyhousing.errors import InputError
from pyhousing.reading.encoding import detect_encoding
from pyhousing.starter.trial import refusals
from tests.starter.test_write import (
    BASICS,
    BUILDING,
    DAY,
    HOME,
    NOISE,
    PLACE,
    PLACES,
    PRICE,
    SIZE,
    YEAR,
    YEARS,
    N,
    controls,
    init,
)

pytestmark = pytest.mark.slow

NAMED = {"date": DAY, "price": PRICE, "rahi": SIZE, "wahi": PLACES}
ORDER = np.lexsort((DAY, HOME))
IS_FIRST = np.isin(np.arange(N), ORDER[::2])


def text(prefix, numbers):
    return np.char.add(prefix, np.asarray(numbers).astype(str))


def test_a_rate_is_neither_size_nor_control_whatever_it_is_called(tmp_path):
    feet = (10.76 * SIZE).round()
    config, _ = init(tmp_path, NAMED | {"rahi": feet, "sq ft area": (PRICE / feet).round()})
    assert config["sales"]["columns"]["floor_area"] == "rahi"
    assert controls(config) == {"ln(floor_area)", "wahi"}
    assert config["valuations"]["homes"]["features"] == ["wahi", "floor_area"]
    assert config["valuations"]["homes"]["monotone"] == ["floor_area"]


@pytest.mark.parametrize(
    ("logs", "size"), [(np.log(SIZE), "exp(log_area)"), (np.log10(10.76 * SIZE), "pow(10, log_area)")]
)
def test_a_size_is_found_from_its_log(tmp_path, logs, size):
    config, _ = init(tmp_path, {"date": DAY, "price": PRICE, "log_area": logs, "wahi": PLACES})
    assert config["sales"]["derive"] == {"floor_area": size}
    assert (controls(config), refusals(config)) == ({"ln(floor_area)", "wahi"}, {})


def test_nothing_is_made_from_the_log_of_the_price(tmp_path):
    config, told = init(tmp_path, NAMED | {"p": np.log(PRICE), "q": np.log(SIZE)})
    assert controls(config) == {"ln(floor_area)", "wahi"}
    assert "made from p" in told


@pytest.mark.parametrize(("price", "other"), [("utu", "value"), ("last sale amount", "prior sale amount")])
def test_an_amount_that_stands_still_or_is_an_earlier_one_is_not_the_price(tmp_path, price, other):
    still = (PRICE * np.exp(0.2 - 0.1 * YEARS - NOISE)).round(-2)
    config, _ = init(tmp_path, {"last sale date": DAY, other: still, price: PRICE, "wahi": PLACES})
    assert config["sales"]["columns"]["price"] == price


def test_a_percentage_is_not_taken_for_a_price_that_cannot_be_read(tmp_path):
    columns = {"date": DAY, "price": PLACES, "value": np.char.add(text("+", HOME % 30), " %")}
    assert init(tmp_path, columns)[0]["sales"]["columns"]["price"] == "TO DO"


def test_a_deed_is_found_by_content_and_a_yes_or_no_is_not_one(tmp_path):
    sale = np.where(np.arange(N) % 30 == 1, np.arange(N) - 1, np.arange(N))
    columns = {
        "date": DAY[sale],
        "price": PRICE[sale],
        "parcel": HOME,
        "pukapuka": text("b:", sale * 7 % 9973),
    }
    assert init(tmp_path, columns)[0]["cleaning"]["audit"]["same_sale"] == ["pukapuka"]
    del columns["pukapuka"]
    book = {"book": sale // 60, "page": sale % 60}
    assert init(tmp_path, columns | book)[0]["cleaning"]["audit"]["same_sale"] == ["book", "page"]
    columns |= {"maha": np.bincount(sale)[sale] > 1, "momo": text("k", HOME % 4)}
    assert init(tmp_path, columns)[0]["cleaning"]["audit"]["same_sale"] == []


def test_flats_on_several_floors_are_not_one_home(tmp_path):
    floor = np.arange(N) % 2 + 1
    columns = NAMED | {"address": text("1 Road ", HOME // 4), "flat": text("F", HOME % 4)}
    columns["rahi"] = SIZE * np.where((floor == 2) & (HOME % 3 == 0), 1.5, 1)
    assert "of a smaller home" in init(tmp_path, columns)[1]
    assert "floor" in init(tmp_path, columns | {"floor": floor})[0]["sales"]["columns"]["property_id"]


def test_discounts_are_learned_among_many_reasons_and_for_rare_ones_together(tmp_path):
    reason = np.where(IS_FIRST & (HOME % 10 == 0), "koha", "hoko").astype(object)
    reason[IS_FIRST & (HOME < 400) & (HOME % 10 == 1)] = text("take ", np.arange(40))
    columns = NAMED | {"price": PRICE * np.where(reason == "hoko", 1, 0.7), "parcel": HOME, "momo": reason}
    (condition,) = init(tmp_path, columns)[0]["cleaning"]["audit"]["non_market"]
    assert ("'koha'" in condition, "'take 39'" in condition, "'hoko'" in condition) == (True, True, False)


@pytest.mark.parametrize(
    ("east", "north", "expected"),
    [
        (660_000 + 900.0 * PLACE, 180_000 + 9.0 * BUILDING, {"x": "long", "y": "lat"}),
        (37.1 + PLACE / 50, -122.3 + BUILDING / 999, {"longitude": "lat", "latitude": "long"}),
    ],
)
def test_coordinates_go_by_their_values(tmp_path, east, north, expected):
    config, _ = init(tmp_path, NAMED | {"long": east, "lat": north})
    assert expected.items() <= config["sales"]["columns"].items()
    assert not refusals(config)


def test_features_describe_the_home_and_not_its_owner_or_its_sale(tmp_path):
    random = np.random.default_rng(3)
    method, unnamed, grade = random.integers(2, size=N), random.integers(2, size=N), HOME % 3
    columns = {
        "price": (PRICE * np.exp(0.1 * (method + unnamed + grade + HOME % 7 + HOME % 5))).round(-2),
        "house number": HOME % 5 + 1,
        "parcel": HOME,
        "method": text("m", method),
        "tikanga": text("t", unnamed),
        "condition": text("g", grade),
        "owner mailing street": text("Street ", HOME % 7),
    }
    valuation = init(tmp_path, NAMED | columns)[0]["valuations"]["homes"]
    assert {*valuation["features"], *valuation.get("by", [])} - {"wahi", "floor_area"} == {"condition"}


def test_resales_that_fail_a_check_are_reported(tmp_path):
    # Half the homes sell only once, and the others first for 15% less.
    home = np.where(HOME % 2 == 0, HOME, N + np.arange(N))
    columns = NAMED | {
        "price": (PRICE * np.where(IS_FIRST & (HOME % 2 == 0), 0.85, 1)).round(-2),
        "parcel": home,
    }
    config, told = init(tmp_path, columns)
    assert "time_dummy" in config["indices"]
    assert "an index from resales fails a check" in told


def test_many_unreadable_prices_and_placeholder_dates_do_not_stop_the_run(tmp_path):
    prices = np.where(np.arange(N) % 8 == 0, "contact agent", PRICE.astype(int).astype(str))
    days = np.where(np.arange(N) % 20 == 1, np.datetime64("1900-01-01"), DAY)
    config, told = init(tmp_path, NAMED | {"price": prices, "date": days})
    assert "300 of 2,400 rows are unreadable" in told
    assert config["cleaning"]["bounds"] == {"sale_date": {"min": date(2017, 1, 1)}}
    assert not refusals(config)
    del config["sales"]["max_unreadable"]
    assert "unreadable" in refusals(config)[None]


def test_a_fit_that_cannot_be_planned_is_refused_by_name(tmp_path):
    config, _ = init(tmp_path, BASICS)
    config["indices"]["other"] = {"method": "bmn"}
    assert list(refusals(config)) == ["other"]


@pytest.mark.parametrize(("row", "first"), [("{1},{2},{3},more", "date"), ("{0},{1},{2},{3}", "column_1")])
def test_a_header_that_lacks_its_first_or_last_name_is_completed(tmp_path, row, first):
    lines = [row.format(*fields) for fields in zip(range(1, N), DAY, PRICE, PLACES, strict=False)]
    config, told = init(tmp_path, ["date,price,town", *lines])
    assert (config["sales"]["header"][0], config["sales"]["columns"]["price"]) == (first, "price")
    assert "one more field" in told.partition("Please check")[2]
    assert not refusals(config | {"sales": config["sales"] | {"max_unreadable": 0}})


def test_a_price_that_a_comma_splits_is_not_taken_for_two_fields(tmp_path):
    lines = [f"{day},Kiwa,{price % 900_000 + 100_000:,.0f}" for day, price in zip(DAY, PRICE, strict=True)]
    with pytest.raises(InputError, match=r"most rows have more or fewer fields.*row 3"):
        init(tmp_path, ["date,town,price", "2020-01-01,Kiwa,900", *lines])


def test_a_name_with_an_unknown_word_added_is_another_price(tmp_path):
    config, told = init(tmp_path, NAMED | {"mua price": PRICE[::-1], "price": PRICE})
    assert (config["sales"]["columns"]["price"], "and not 'mua price'" in told) == ("price", True)


def test_years_with_fractions_are_dates(tmp_path):
    months = DAY.astype("datetime64[M]").astype(int)
    config, _ = init(tmp_path, {"transaction date": (1970 + months / 12).round(3), "price": PRICE})
    query = f"""select {config["sales"]["columns"]["sale_date"]} from '{tmp_path}/my sales.csv'"""
    assert duckdb.sql(query).fetchall() == [(f"{1970 + each // 12}-{each % 12 + 1}",) for each in months]
    assert not refusals(config)


def test_a_few_bytes_of_an_unclear_encoding_do_not_stop_it(tmp_path):
    lines = [f"{day},{price},Kiwa".encode() for day, price in zip(DAY, PRICE, strict=True)]
    (tmp_path / "a.csv").write_bytes(
        b"\n".join([b"date,price,town", *lines, b"2020-01-01,5,\xc4\xe3\xba\xc3"])
    )
    with pytest.raises(InputError, match="more than one encoding"):
        detect_encoding(tmp_path / "a.csv", [], "sales")
    assert not refusals(init(tmp_path, None, "a.csv")[0])


@pytest.mark.parametrize(
    "first", ["Unnamed: 0,Unnamed: 1,Unnamed: 2,Unnamed: 3", "Sales,Column2,Column3,Column4"]
)
def test_a_row_of_made_up_names_above_the_header_is_skipped(tmp_path, first):
    rows = [",".join(map(str, row)) for row in zip(*NAMED.values(), strict=True)]
    config, _ = init(tmp_path, [first, ",".join(NAMED), *rows])
    assert (config["sales"]["columns"]["price"], refusals(config)) == ("price", {})


def test_made_up_names_stay_the_header_if_no_other_follows(tmp_path):
    config, _ = init(tmp_path, dict(zip(["V1", "V2", "V3", "V4"], NAMED.values(), strict=True)))
    assert config["sales"]["columns"]["price"] == "v2"


def test_the_last_sale_of_a_parcel_roll_is_the_sale(tmp_path):
    days = np.random.default_rng(2).integers(-900, 900, N)
    roll = {"exemption date": DAY + days, "lastSaleDate": DAY, "lastSalePrice": PRICE, "rahi": SIZE}
    columns = init(tmp_path, roll | {"priorSaleDate": DAY - 1000 - days})[0]["sales"]["columns"]
    assert (columns["sale_date"], columns["price"]) == ("lastsaledate", "lastsaleprice")


def test_a_last_sale_long_before_another_date_is_an_earlier_sale(tmp_path):
    earlier = DAY - np.random.default_rng(2).integers(300, 3000, N)
    config, _ = init(tmp_path, {"last sale date": earlier} | NAMED)
    assert config["sales"]["columns"]["sale_date"] == "date"


def test_a_small_unnamed_price_is_known_by_a_rate_and_a_size_in_words(tmp_path):
    columns = {
        "ra": DAY,
        "kaute": np.random.default_rng(2).integers(1, 400, N),
        "utu": (PRICE / 10_000).round(1),
        "reiti": [f"{rate:.0f}元/平" for rate in PRICE / SIZE],
        "whare": [f"{place} 2室1厅 {size:.0f}平" for place, size in zip(PLACES, SIZE, strict=True)],
    }
    assert init(tmp_path, columns)[0]["sales"]["columns"]["price"] == "utu"


def test_an_id_whose_resales_are_in_other_places_is_not_taken_whatever_its_name(tmp_path):
    # Few homes in a town share a number, and cheap homes have low ones, so its pairs' prices look alike.
    number = np.argsort(np.argsort(PRICE)) // 3
    town = PLACES[np.random.default_rng(2).permutation(N)]
    config, _ = init(tmp_path, {"date": DAY, "price": PRICE, "house number": number, "town": town})
    assert "property_id" not in config["sales"]["columns"]


def test_an_id_is_not_judged_by_where_its_owners_live(tmp_path):
    town = PLACES[np.random.default_rng(2).permutation(N)]
    config, _ = init(tmp_path, {"date": DAY, "price": PRICE, "pid": HOME, "owner town": town})
    assert config["sales"]["columns"]["property_id"] == "pid"


def test_a_number_that_only_rises_with_time_is_no_size_to_judge_an_id_by(tmp_path):
    price = (PRICE * np.exp(0.3 * YEARS)).round(-2)
    config, _ = init(
        tmp_path, {"date": DAY, "price": price, "pid": HOME, "puka": (300 + 200 * YEARS).round()}
    )
    assert config["sales"]["columns"].get("property_id") == "pid"


def test_no_place_is_made_from_the_number_of_a_sale(tmp_path):
    numbers = [f"{place}-{year}-{row}" for row, (place, year) in enumerate(zip(PLACE, YEAR, strict=True))]
    config, _ = init(tmp_path, {"date": DAY, "price": PRICE, "transaction id": numbers})
    assert "derive" not in config["sales"]


def test_a_like_amount_with_a_word_added_is_asked_about_and_does_not_stop_it(tmp_path):
    modelled = PRICE * np.exp(0.02 * YEARS - NOISE)
    config, told = init(tmp_path, {"date": DAY, "price doc": PRICE, "price doc mua": modelled})
    assert (config["sales"]["columns"]["price"], "and not 'price doc mua'" in told) == ("price doc", True)


def test_the_sheet_that_was_read_is_named_if_others_have_a_date_and_a_price(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Homes"
    for row in [NAMED, *zip(*(each[:300].tolist() for each in NAMED.values()), strict=True)]:
        book.active.append(list(row))
    rents = book.create_sheet("Rents")
    for row in [["date", "price", "lease"], [date(2020, 1, 1), 900, 12]]:
        rents.append(row)
    book.save(tmp_path / "a.xlsx")
    config, told = init(tmp_path, None, "a.xlsx")
    assert (config["sales"].get("sheet"), refusals(config), "'Homes'" in told) == ("Homes", {}, True)


def test_sizes_are_monotone_and_a_distance_in_metres_is_not(tmp_path):
    lot, distance = np.random.default_rng(4).lognormal(6, 0.6, (2, N))[:, HOME].round(1)
    columns = {
        "price": (PRICE * (lot / distance) ** 0.25).round(-2),
        "lot size": lot,
        "meter to station": distance,
    }
    valuation = init(tmp_path, NAMED | columns)[0]["valuations"]["homes"]
    assert any("station" in each for each in valuation["features"])
    assert sorted(each.strip('"') for each in valuation["monotone"]) == ["floor_area", "lot size"]
