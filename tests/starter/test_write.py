"""What `init` proposes for synthetic files, most with names that mean nothing to it."""

import gzip
import uuid
from datetime import date

import numpy as np
import pyarrow as pa
import pytest
import yaml
from pyarrow import csv, parquet

from pyhousing.errors import ConfigError, InputError
from pyhousing.running.config.loading import load_vars
from pyhousing.running.run import run
from pyhousing.sales.profiling.sample import Column
from pyhousing.starter import excerpt
from pyhousing.starter.terms import _better_base
from pyhousing.starter.write import write_starter
from tests.helpers import Warehouse, drop_valuations

N = 2400
RANDOM = np.random.default_rng(1)
HOME = RANDOM.permutation(np.arange(N) // 2)
DAY = np.datetime64("2018-01-01") + RANDOM.integers(1461, size=N)
YEAR, YEARS = (
    DAY.astype("datetime64[Y]").astype(int) + 1970,
    (DAY - np.datetime64("2018-01-01")).astype(int) / 365,
)
BUILDING = HOME // 12
PLACE, BUILT = BUILDING % 6, RANDOM.integers(1950, 2017, 100)[BUILDING]
SIZE = np.exp(RANDOM.normal(4.4, 0.3, N)).round(1)[HOME]
NOISE = RANDOM.normal(0, 0.05, N)
PRICE = np.exp(9 + 0.8 * np.log(SIZE) + 0.2 * PLACE + 0.1 * YEARS + NOISE).round(-2)
PLACES = np.array(["Kiwa", "Moru", "Tane", "Hina", "Rongo", "Whiro"])[PLACE]
BASICS = {"ra": DAY, "utu": PRICE, "rahi": SIZE, "wahi": PLACES}


def init(folder, content, name="my sales.csv", encoding=None):
    if isinstance(content, dict):
        csv.write_csv(pa.table(content), folder / name)
    elif content is not None:
        (folder / name).write_text("\n".join(content), encoding=encoding or "utf-8")
    told = write_starter(str(folder / name), folder / "housing.yml", encoding)
    return yaml.safe_load((folder / "housing.yml").read_text(encoding="utf-8")), " ".join(told)


def controls(config):
    fit = config["indices"]["time_dummy"]
    return {*fit.get("regressors", []), *fit.get("absorb", []), fit.get("group")} - {None}


def built_index(folder):
    drop_valuations(path := folder / "housing.yml")
    warehouse = Warehouse(run(path, folder / "output").warehouse)
    assert warehouse.column("select distinct status from fits") == ["ok"]
    query = "select avg(ln(index_value)), year(period_start) from price_indices where segment = 'all'"
    query += " group by 2 order by 2"
    return warehouse.array(query)[:, 0]


def test_columns_are_known_by_their_content_and_it_says_why(tmp_path):
    decoys = {
        "a": np.arange(N) + 700_000,
        "b": (PRICE / SIZE).round(),
        "c": np.datetime64("1940-01-01") + 27 * HOME,
        "d": 33_000 + 50 * PLACE,
    }
    config, told = init(tmp_path, decoys | BASICS | {"kainga": np.char.add("K", (7 * HOME).astype(str))})
    assert config["sales"]["columns"] == {
        "sale_date": "ra",
        "price": "utu",
        "property_id": "kainga",
        "floor_area": "rahi",
    }
    assert "they are 'b' times 'rahi'" in told or "they are 'rahi' times 'b'" in told
    assert config["indices"]["repeat_sales"]["robust"]
    assert (config["indices"]["local"]["method"], config["indices"]["local"]["by"]) == ("hrs", ["wahi"])


def test_listing_dates_asking_prices_and_unit_prices_are_passed_over(tmp_path):
    others = {"list_date": DAY - 60, "asking_price": (PRICE * 1.1).round(-4), "price_m2": PRICE / SIZE}
    config, _ = init(tmp_path, others | {"sold_on": DAY, "total_price": PRICE, "house_number": HOME % 90})
    assert config["sales"]["columns"] == {"sale_date": "sold_on", "price": "total_price"}


def test_a_date_in_unnamed_parts(tmp_path):
    month = DAY.astype("datetime64[M]").astype(int) % 12 + 1
    config, _ = init(tmp_path, {"p": BUILT, "q": HOME % 5 + 1, "r": month, "s": YEAR, "utu": PRICE})
    assert config["sales"]["columns"]["sale_date"] == ["s", "r"]


def test_two_amounts_that_it_cannot_tell_apart_are_asked_about(tmp_path):
    config, told = init(tmp_path, BASICS | {"nama": (PRICE * np.exp(0.1 * YEARS + NOISE[::-1])).round(-2)})
    assert config["sales"]["columns"]["price"] == "TO DO"
    assert "Edit it before you run it" in told
    with pytest.raises(ConfigError, match="price: name this column\\. See the TO DO"):
        load_vars(tmp_path / "housing.yml")
    assert "# TO DO: Is the price paid" in (tmp_path / "housing.yml").read_text()
    config, told = init(tmp_path, BASICS | {"nama": (PRICE * np.exp(0.05 + NOISE[::-1] / 3)).round(-2)})
    assert "Both give about the same index" in told


@pytest.mark.parametrize(
    ("lines", "question"),
    [
        (["date,price", "03/04/2020,5"], "sales.date_format"),
        (["date,note: #x", "2020-01-01,a"], "which column is price"),
        (["when,price", "soon,5"], "which column is sale_date"),
        (["date;price", "2020-01-01;250.000", "2020-01-02;300.000"], "sales.decimal"),
    ],
)
def test_what_cannot_be_known_is_asked(tmp_path, lines, question):
    assert question in init(tmp_path, lines)[1].partition("Edit it before")[2]


def test_nothing_that_follows_the_price_or_the_date_is_a_control(tmp_path):
    traps = {
        "awhe": np.char.add("band ", (PRICE // 100_000).astype(int).astype(str)),
        "take": (PRICE * 0.011).round(),
        "hou": np.where(
            YEAR > 2019,
            np.char.add("new ", (NOISE > 0).astype(str)),
            np.char.add("old ", (NOISE > 0).astype(str)),
        ),
    }
    config, _ = init(
        tmp_path, {"price" if name == "utu" else name: values for name, values in BASICS.items()} | traps
    )
    assert controls(config) == {"ln(floor_area)", "wahi"}


@pytest.mark.slow
def test_ageing_and_a_drifting_mix_with_missing_sizes_leave_the_true_index(tmp_path):
    price = PRICE * np.exp(0.1 * np.sin(BUILDING) - 0.025 * (YEARS + 2018 - BUILT))
    is_sold = (PLACE < 3) | (YEARS < 2) | (HOME % 3 == 0)
    sizes = pa.array(SIZE, mask=(HOME % 7 == 0) & (YEARS > 1))
    columns = BASICS | {
        "utu": price.round(-2),
        "rahi": sizes,
        "whare": np.char.add("W", BUILDING.astype(str)),
        "tau": BUILT,
    }
    init(tmp_path, pa.table(columns).filter(is_sold).to_pydict())
    assert np.diff(built_index(tmp_path)) == pytest.approx([0.1] * 3, abs=0.015)


def test_a_building_is_not_taken_for_a_home(tmp_path):
    config, told = init(tmp_path, BASICS | {"street": PLACES, "block": BUILDING})
    assert "property_id" not in config["sales"]["columns"]
    assert "not block, street" in told


def test_a_code_that_marks_a_discount_on_the_same_home_is_off_the_market(tmp_path):
    is_gift = np.arange(N) % 11 == 0
    columns = {
        "utu": PRICE * np.where(is_gift, 0.6, 1),
        "parcel": HOME,
        "momo": np.where(is_gift, "koha", "hoko"),
    }
    config, told = init(tmp_path, BASICS | columns)
    assert config["cleaning"]["audit"]["non_market"] == ["momo in ('koha')"]
    assert "Are they off the market?" in told


@pytest.mark.parametrize(
    ("every", "dates", "period"), [(1, "D", "quarter"), (12, "D", "year"), (1, "Y", "year")]
)
def test_the_period_and_base_are_those_with_enough_sales(tmp_path, every, dates, period):
    days = DAY.astype(f"datetime64[{dates}]").astype("datetime64[D]")
    days[:24:12] = ["2003-05-05", "2017-11-30"] if dates == "D" else "2003-01-01"
    config, _ = init(tmp_path, {name: values[::every] for name, values in (BASICS | {"ra": days}).items()})
    index = config["indices"]["time_dummy"]
    assert (index["period"], index["base_period"]) == (period, date(2018, 1, 1))


def test_identical_rows_are_kept_only_where_the_file_shows_that_they_are_sales(tmp_path):
    coarse = {"month": DAY.astype("datetime64[M]").astype(str), "price": PRICE.round(-5), "town": PLACES}
    assert init(tmp_path, coarse)[0]["cleaning"]["duplicates"] is False
    copied = {name: np.append(values, values[:200]) for name, values in BASICS.items()}
    assert "duplicates" not in init(tmp_path, copied)[0]["cleaning"]
    block = {name: np.append(values, values[[0] * 30]) for name, values in BASICS.items()}
    assert init(tmp_path, block)[0]["cleaning"]["duplicates"] is False


@pytest.mark.slow
def test_uk_price_paid_layout(tmp_path):
    lines = [
        f'"{{{uuid.UUID(int=i)}}}","{100_000 + 10_000 * (i % 2)}","{2020 + i % 2}-05-01 00:00",'
        f'"ZZ1 1ZZ","F","N","L","{i // 2}","","SYNTHETIC ROAD","","A","B","C","A","A"'
        for i in range(40)
    ]
    config, _ = init(tmp_path, lines)
    assert config["sales"]["columns"]["property_id"] == ["postcode", "paon", "saon", "street"]
    assert np.exp(built_index(tmp_path)) == pytest.approx([100, 110])


def test_an_encoding_can_be_given(tmp_path):
    lines = ["дата;цена", "2020-01-01;5"]
    config, _ = init(tmp_path, lines, encoding="koi8-r")
    assert (config["sales"]["encoding"], config["sales"]["columns"]["price"]) == ("koi8-r", "цена")
    with pytest.raises(InputError, match="--encoding: 'klingon'"):
        write_starter(str(tmp_path / "my sales.csv"), tmp_path / "housing.yml", "klingon")


@pytest.mark.slow
@pytest.mark.parametrize("saved", ["csv", "gzip", "utf-16", "parquet"])
def test_a_large_file_is_judged_from_rows_all_through_it(tmp_path, monkeypatch, saved):
    table = pa.table({name: np.tile(values, 20) for name, values in BASICS.items()})
    table = table.append_column("parcel", [np.repeat(np.arange(20), N) * N + np.tile(HOME, 20)]).sort_by("ra")
    csv.write_csv(table, path := tmp_path / "large")
    if saved == "parquet":
        parquet.write_table(table, path)
    elif saved != "csv":
        path.write_bytes(
            gzip.compress(path.read_bytes()) if saved == "gzip" else path.read_text().encode(saved)
        )
    monkeypatch.setattr(excerpt, "_MOST_BYTES", 400_000)
    monkeypatch.setattr(excerpt, "_MOST_PARQUET_ROWS", 10_000)
    config, told = init(tmp_path, None, "large")
    assert "from one row in" in told
    assert "to 2021-1" in told
    assert config["sales"]["path"] == str(path)
    assert config["indices"]["repeat_sales"]["base_period"] == date(2018, 1, 1)


@pytest.mark.slow
def test_awkward_names_and_values_stay_text(tmp_path):
    names = {"ra": "date: #1", "utu": "price 'x'", "rahi": 'size "m2"', "wahi": "select"}
    columns = {names[name]: values for name, values in BASICS.items()}
    columns["select"] = pa.array(PLACES, mask=HOME % 50 == 0)
    columns["deed\n{{ type }}"] = np.where(HOME % 20 == 0, "sheriff's {{ sale }}", "a: b")
    config, _ = init(tmp_path, columns)
    assert config["cleaning"]["audit"]["non_market"]
    assert np.diff(built_index(tmp_path)) == pytest.approx([0.1] * 3, abs=0.015)


def test_a_loan_or_an_unknown_second_price_is_no_control(tmp_path):
    loan = (PRICE * np.random.default_rng(2).uniform(0.65, 0.8, N)).round(-3)
    config, _ = init(
        tmp_path, {"date": DAY, "price": PRICE, "rahi": SIZE, "wahi": PLACES, "room nama": loan, "nama": loan}
    )
    assert controls(config) == {"ln(floor_area)", "wahi"}
    asked = {"date": DAY, "tono price": (PRICE * np.exp(0.1 - 0.05 * YEARS)).round(-3), "hoko": PRICE}
    assert init(tmp_path, asked)[0]["sales"]["columns"]["price"] == "TO DO"


def test_a_place_is_found_in_unnamed_coordinates_and_in_many_small_districts(tmp_path):
    spots = np.random.default_rng(2).uniform(0, 0.1, (2, N))
    config, _ = init(
        tmp_path, {"ra": DAY, "utu": PRICE, "p": 55.1 + PLACE / 10 + spots[0], "q": 37.3 + spots[1]}
    )
    assert [sql.count("floor(") for sql in config["sales"]["derive"].values()][:1] == [2]
    config, _ = init(tmp_path, {"ra": DAY, "utu": PRICE, "rahi": SIZE, "district": HOME % 130 * 6 + PLACE})
    assert "district" in controls(config)


@pytest.mark.slow
def test_buildings_are_controls_at_a_constant_age_where_nothing_else_gives_the_place(tmp_path):
    price = PRICE * np.exp(-0.02 * (YEARS + 2018 - BUILT))
    columns = {
        "ra": DAY,
        "utu": price.round(-2),
        "rahi": SIZE,
        "whare": np.char.add("W", BUILDING.astype(str)),
        "tau": BUILT,
    }
    is_sold = np.where(PLACE < 3, YEARS < 3, YEARS > 0.5)
    init(tmp_path, {name: values[is_sold] for name, values in columns.items()})
    assert np.diff(built_index(tmp_path)) == pytest.approx([0.1] * 3, abs=0.012)


def test_resales_give_way_to_a_regression_where_homes_age_fast(tmp_path):
    price = (PRICE * np.exp(-0.02 * (YEARS + 2018 - BUILT))).round(-2)
    config, told = init(tmp_path, BASICS | {"utu": price, "tau": BUILT, "parcel": HOME})
    assert list(config["indices"]) == ["time_dummy", "local"]
    assert "Homes lose 2.0% a year" in told


@pytest.mark.parametrize("is_unknown", [YEARS < 1.5, HOME % 2 == 0])
def test_sales_of_unknown_size_are_left_out_where_they_would_bend_the_index(tmp_path, is_unknown):
    columns = BASICS | {
        "utu": (PRICE * np.exp(0.08 * YEARS)).round(-2),
        "rahi": pa.array(SIZE * np.exp(0.1 * YEARS), mask=is_unknown),
    }
    config, told = init(tmp_path, columns)
    assert (config["indices"]["time_dummy"]["where"], "Please check" in told) == ("floor_area > 0", True)


@pytest.mark.parametrize(
    ("encoding", "place"),
    [
        ("cp1254", "Kadıköy Beşiktaş"),
        ("cp1250", "Győr Gödöllő"),
        ("cp1250", "Białystok Książ"),
        ("cp1252", "Orléans Besançon"),
    ],
)
def test_latin_code_pages_are_told_apart(tmp_path, encoding, place):
    (tmp_path / "a.csv").write_text(f"date,price,town\n2020-01-01,5,{place}\n", encoding=encoding)
    assert init(tmp_path, None, "a.csv")[0]["sales"]["encoding"] == encoding


@pytest.mark.parametrize(
    ("labels", "numbers", "base"),
    [
        (["4", "7"], np.ones(1), "7"),
        (["barn", "town house"], None, "town house"),
        (["4", "7,0"], np.ones(1), None),
    ],
)
def test_a_rare_first_level_is_not_the_base(labels, numbers, base):
    assert _better_base(Column("grade", "grade", np.repeat([0, 1], [5, 500]), labels, numbers)) == base
    assert _better_base(Column("grade", "grade", np.repeat([0, 1], [200, 500]), labels, numbers)) is None
