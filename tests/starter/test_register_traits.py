"""`init` on synthetic files with traits of public registers: side columns, coarse classes and last sales."""

import numpy as np
import openpyxl
import pytest

from tests.starter.test_trial import NAMED, text
from tests.starter.test_write import (
    BUILDING,
    BUILT,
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
    built_index,
    controls,
    init,
)

pytestmark = pytest.mark.slow


def test_columns_that_follow_from_the_date_and_the_price_name_no_deed(tmp_path):
    month = DAY.astype("datetime64[M]")
    price, deflator = PRICE.round(-4), (1 + (month - month.min()).astype(int) / 300).round(4)
    columns = {
        "date": month.astype("datetime64[D]"),
        "price": price,
        "wahi": PLACES,
        "momo": text("k", HOME % 2),
    }
    config, _ = init(tmp_path, columns | {"rpi": deflator, "tuturu": (price / deflator).round(2)})
    assert config["cleaning"]["audit"]["same_sale"] == []


def test_errors_are_not_clustered_by_a_column_with_one_dominant_value(tmp_path):
    use = np.where(HOME % 4 == 0, HOME // 4 % 60, 60)
    price = (PRICE * np.exp(0.3 * np.sin(use))).round(-2)
    config, _ = init(tmp_path, NAMED | {"price": price, "momo": text("u", use)})
    assert "momo" in controls(config)
    assert np.diff(built_index(tmp_path)) == pytest.approx(0.1, abs=0.02)


@pytest.mark.parametrize(("name", "has_rate"), [("size", False), ("rahi", True)])
def test_a_size_is_no_leak_in_a_flat_market_whose_places_differ_in_size(tmp_path, name, has_rate):
    size = (SIZE * np.exp(0.15 * PLACE - 0.5)).round()
    price = (60_000 * size * np.exp(NOISE + 0.01 * PLACE)).round(-3)
    columns = {"date": DAY, "price": price, name: size, "district": PLACES}
    config, _ = init(tmp_path, columns | ({"ppsqm": (price / size).round()} if has_rate else {}))
    assert config["sales"]["columns"].get("floor_area") == name


def test_a_fee_is_an_amount_and_not_the_code_of_a_place(tmp_path):
    config, _ = init(tmp_path, {"date": DAY, "price": PRICE, "fee": 20 * SIZE.round(), "wahi": PLACES})
    assert "fee" not in controls(config)


def test_a_class_that_every_neighbourhood_has_is_no_place_for_a_local_index(tmp_path):
    finish = HOME % 3
    columns = {"price": (PRICE * np.exp(0.9 * finish)).round(-2), "parcel": HOME, "momo": text("f", finish)}
    config, _ = init(tmp_path, NAMED | columns | {"neighbourhood": text("n", BUILDING)})
    assert config["indices"]["local"]["by"] == ["wahi"]


IS_NEW = np.random.default_rng(4).random(N) < 0.3 - 0.07 * YEARS


@pytest.mark.parametrize(("years_ahead", "sign"), [(1 + HOME % 2, ">"), (HOME % 2, ">=")])
def test_cheap_sales_up_to_the_year_of_building_were_of_the_plot(tmp_path, years_ahead, sign):
    built = np.where(IS_NEW, YEAR + years_ahead, np.minimum(BUILT + 20, YEAR - HOME % 3))
    price = (PRICE * np.where(IS_NEW, 0.45, 1)).round(-2)
    config, told = init(tmp_path, NAMED | {"price": price, "year built": built})
    assert config["cleaning"]["audit"]["not_a_home"] == [f'"year built" {sign} year(sale_date)']
    assert "plot" in told.partition("Please check")[2]
    assert np.diff(built_index(tmp_path)) == pytest.approx(0.1, abs=0.015)


def test_small_flats_sold_off_the_plan_are_homes(tmp_path):
    columns = {
        "price": (PRICE * np.where(IS_NEW, 0.95 * 0.4**0.8, 1)).round(-2),
        "rahi": SIZE * np.where(IS_NEW, 0.4, 1),
        "year built": np.where(IS_NEW, YEAR + 2, np.minimum(BUILT + 20, YEAR)),
    }
    # Three times the rows, since the place is chosen on a part of a larger file.
    columns = {name: np.tile(values, 3) for name, values in (NAMED | columns).items()}
    columns["date"] = columns["date"] + np.repeat([0, 1, 2], N)
    assert init(tmp_path, columns)[0]["cleaning"]["audit"]["not_a_home"] == []


def test_the_period_is_no_month_if_most_months_have_a_handful_of_sales(tmp_path):
    # As in a portal's export, which keeps only the latest sales of a busy district.
    days = np.where(np.arange(N) % 5 == 0, DAY, np.datetime64("2021-07-01") + HOME % 180)
    config, _ = init(tmp_path, NAMED | {"date": days, "price": (PRICE * np.exp(-0.1 * YEARS)).round(-2)})
    assert config["indices"]["time_dummy"]["period"] == "quarter"


def test_a_valuation_has_no_trends_for_places_with_a_handful_of_sales(tmp_path):
    street = HOME // 4
    price = (PRICE * np.exp(0.3 * np.sin(street))).round(-2)
    config, _ = init(tmp_path, NAMED | {"price": price, "street": text("s", street)})
    valuation = config["valuations"]["homes"]
    assert ("street::varchar" in valuation["features"], "by" in valuation) == (True, False)


def test_an_appraisal_does_not_stand_in_for_a_price_that_cannot_be_read(tmp_path):
    written = [f"{price // 100_000:.0f}억 {price % 100_000 // 10:,.0f}" for price in PRICE]
    config, told = init(tmp_path, NAMED | {"price": written, "total value": PRICE * np.exp(-0.1 * YEARS)})
    assert (config["sales"]["columns"]["price"], "'price' holds too few numbers" in told) == ("TO DO", True)


def test_another_date_does_not_stand_in_for_a_sale_date_that_cannot_be_read(tmp_path):
    columns = {"sale date": [f"{day:%G-W%V}" for day in DAY.tolist()], "price": PRICE, "mua": DAY[::-1]}
    config, told = init(tmp_path, columns)
    assert (config["sales"]["columns"]["sale_date"], "'sale date'" in told) == ("TO DO", True)


@pytest.mark.parametrize(("sale", "loan", "is_known"), [("SALE", "LOAN", True), ("1", "2", False)])
def test_of_two_kinds_of_rows_with_dates_the_one_named_so_is_the_sale_or_it_asks(
    tmp_path, sale, loan, is_known
):
    lines = [
        line
        for day, price, home, place in zip(DAY, PRICE, HOME, PLACES, strict=True)
        for line in (
            f"{sale},{day},{price},{place}",
            f"{loan},b{home},{place},{home % 30},{day},{0.8 * price:.0f}",
        )
    ]
    config, told = init(tmp_path, lines)
    assert (config["sales"]["record_type"] == sale) == is_known
    assert (f"type '{sale}'" in told.partition("Please check")[2]) != is_known


def test_with_no_ids_the_names_of_a_sale_s_circumstances_keep_them_from_the_features(tmp_path):
    names = ["sold via", "financing", "acquirer nationality", "grade"]
    classes = dict(zip(names, np.random.default_rng(5).integers(2, size=(4, N)), strict=True))
    columns = {name: np.array(["one", "two"])[codes] for name, codes in classes.items()}
    config, _ = init(
        tmp_path, NAMED | columns | {"price": (PRICE * np.exp(0.1 * sum(classes.values()))).round(-2)}
    )
    assert set(config["valuations"]["homes"]["features"]) - {"wahi", "floor_area"} == {"grade"}


def test_a_wider_scratch_sheet_does_not_pass_for_the_sales(tmp_path):
    book, rows = (
        openpyxl.Workbook(),
        list(zip(*(each[:300].tolist() for each in NAMED.values()), strict=True)),
    )
    for row in [NAMED, *rows]:
        book.active.append(list(row))
    scratch = book.create_sheet("Scratch")
    for row in [("day", "cost", "a", "b", "c"), *((*row, 1) for row in rows[:70])]:
        scratch.append(row)
    book.save(tmp_path / "a.xlsx")
    assert init(tmp_path, None, "a.xlsx")[0]["sales"]["columns"]["price"] == "price"


def test_it_says_that_a_regression_holds_age_constant_and_what_that_is_worth(tmp_path):
    price = (PRICE * np.exp(-0.006 * (YEAR - BUILT))).round(-2)
    _, told = init(tmp_path, NAMED | {"price": price, "year built": BUILT})
    assert "homes of one age, so the same home gains about 0.6% a year less" in told
