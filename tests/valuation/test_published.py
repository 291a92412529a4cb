"""Valuing homes with a published model: from Python, from the command line, and in the next run."""

import io
import shutil
import sys
from datetime import date
from types import SimpleNamespace

import duckdb
import jinja2
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import pyhousing
from pyhousing.core.resources import DBT_PROJECT
from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.sales.ids import property_id_sql
from tests import helpers

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TOWN = pl.DataFrame(town_of_homes(700, 1, n_months=12).sales)
# The id has two parts, the size has another name and is derived anew, and the age depends on the date.
SALES = (
    TOWN.with_columns(
        street=pl.col("property_id").str.head(2) + "|",
        number=pl.col("property_id").str.slice(2).replace("", "0"),
        built=2019 - pl.col("age"),
        lot=pl.col("x").round() % 50 + 20,
    )
    .rename({"size": "Living Area"})
    .drop("property_id", "age")
)
CONFIG = {
    "sales": {
        "columns": {"property_id": ["street", "number"], "floor_area": "Living Area", "x": "x", "y": "y"},
        "derive": {"age": "sale_year - built", "lot": "lot * 10"},
    },
    "valuations": {
        "homes": {"features": ["floor_area", "age", "lot", "kind"], "by": ["area"], "homes": "homes.csv"},
    },
}
SOLD = SALES.sort("sale_date", "sale_id").unique(["street", "number"], keep="last", maintain_order=True)
SOLD = SOLD.drop("sale_id", "sale_date", "price")
NEW = SOLD[:20].with_columns(street=pl.lit("new"), number=pl.int_range(20).cast(str), x=pl.col("x") + 30)
HOMES = pl.concat([SOLD[:30], NEW]).with_columns(
    as_of=pl.Series([None, date(2019, 6, 15), date(2020, 3, 1), None, None] * 10),
    y=pl.when(pl.int_range(50) % 9 > 0).then("y"),
)
HOME = {"floor_area": 80, "built": 1990, "lot": 40, "kind": "flat", "area": "area 4", "x": 1500, "y": 1500}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    HOMES.write_csv(folder / "homes.csv")
    helpers.build(folder, CONFIG, SALES.write_csv())
    return folder


@pytest.fixture(scope="module")
def results(folder):
    with pyhousing.load(folder / "output") as results:
        yield results


def assert_same(found, expected):
    keys = [name for name in ("property_id", "rank", "step") if name in found.columns]
    assert_frame_equal(found.sort(keys), expected.sort(keys), rel_tol=1e-9, abs_tol=1e-6, check_dtypes=False)


def value_of(results, home, **options):
    return results.value(home, **options)["value"].item()


def test_the_answers_are_the_runs_whatever_the_list_comes_as(results, folder):
    expected = results.table("property_values")
    assert expected["last_sale_id"].count() > 20
    assert expected["valued_period"].n_unique() == 3
    for homes in (
        HOMES,
        HOMES.lazy(),
        HOMES.to_pandas(),
        HOMES.to_arrow(),
        HOMES.to_dicts(),
        folder / "homes.csv",
    ):
        assert_same(results.value(homes), expected)
    assert_same(pyhousing.value(results.table("valuation_models").reverse(), HOMES), expected)
    assert results.value(HOMES).schema == expected.schema
    assert results.value(HOMES.reverse())["value"].reverse().to_list() == pytest.approx(
        results.value(HOMES)["value"]
    )


def test_parts_and_comparables_are_the_runs(results):
    found = results.value(HOMES, explain=True).select("fit_name", "property_id", "parts", "comparables")
    assert_same(found.drop("comparables").explode("parts").unnest("parts"), results.table("value_parts"))
    comparables = found.drop("parts").explode("comparables").unnest("comparables")
    assert_same(comparables.drop("adjustments"), results.table("comparable_sales"))
    adjustments = comparables.select("fit_name", "property_id", "rank", "adjustments").explode("adjustments")
    assert_same(adjustments.unnest("adjustments"), results.table("comparable_adjustments"))


@pytest.mark.parametrize("row", [SOLD[100], NEW[3]], ids=["sold", "listed"])
@pytest.mark.parametrize(
    "change", [{}, {"Living Area": 140}, {"built": 2015}, {"lot": 65}, {"kind": "terrace"}]
)
def test_a_what_if_equals_the_whole_home_with_that_change(results, row, change):
    home = row.row(0, named=True)
    what_if = {"street": home["street"], "number": home["number"]} | change
    expected = results.value(home | change, as_of="2020-02-01")
    assert_same(results.value(what_if, as_of="2020-02-01"), expected)
    by_id = {"property_id": expected["property_id"].item()} | change
    assert_same(results.value(by_id, as_of=date(2020, 2, 1)), expected)
    assert (expected["last_sale_id"].item() is None) == (home["street"] == "new")


def test_one_home_may_come_with_several_changes(results):
    (home,) = results.value(SOLD[100])["property_id"]
    found = results.value({"property_id": home, "floor_area": [60, 90, 120]}, explain=True)
    assert found["value"].is_sorted() and found["value"].n_unique() == 3
    assert all(parts[2]["amount"] for parts in found["parts"])


@pytest.mark.parametrize(
    ("homes", "said"),
    [
        (
            SOLD[100].select("street", "number", flor_area=120),
            "not read 'flor_area'.*Did you mean 'floor_area'",
        ),
        (SOLD[100].select("street", "number", age=5, built=1900), "'built' changes nothing"),
        (HOME | {"asof": "2019-05-01"}, "Did you mean 'as_of'"),
        (SOLD[100].drop("street"), "only a part of the id"),
    ],
)
def test_a_column_that_changes_nothing_is_warned_of(results, homes, said):
    with pytest.warns(UserWarning, match=said):
        results.value(homes)


def test_an_id_in_capitals_or_with_leading_zeros_keeps_its_history(results):
    home = SOLD.filter(pl.col("number") != "0")[100]
    with pytest.warns(UserWarning, match="1 id differs from the sales' only in case"):
        found = results.value(
            home.with_columns(pl.col("street").str.to_uppercase(), number="00" + pl.col("number"))
        )
    assert_same(found.drop("property_id"), results.value(home).drop("property_id"))


@pytest.mark.slow
def test_a_derived_id_is_derived_for_the_list_too(results, tmp_path):
    HOMES.write_csv(tmp_path / "homes.csv")
    columns = CONFIG["sales"]["columns"] | {"property_id": "address"}
    derive = CONFIG["sales"]["derive"] | {"address": "upper(street) || number"}
    helpers.build(tmp_path, CONFIG | {"sales": {"columns": columns, "derive": derive}}, SALES.write_csv())
    home, expected = SOLD[100], results.value(HOMES)["last_sale_id"].to_list()
    with pyhousing.load(tmp_path / "output") as derived:
        found = derived.value(HOMES)
        assert found["last_sale_id"].to_list() == expected
        assert_same(found, derived.table("property_values"))
        larger = derived.value(home.with_columns(pl.lit(140).alias("Living Area")))
        address = larger["property_id"].item()
        for known in (home.select("street", "number").row(0, named=True), {"address": address}):
            assert_same(derived.value(known | {"floor_area": 140}), larger)


def test_a_sweep_far_beyond_the_sales_is_no_other_unit(results):
    with pytest.warns(UserWarning, match="outside the sales' range"):
        assert results.value(HOME | {"floor_area": [80, 400, 500, 600, 700, 800]})["value"].null_count() == 0


def test_a_broken_row_of_a_narrow_file_loses_only_its_own_value(results, tmp_path):
    (home,) = results.value(SOLD[100])["property_id"]
    (tmp_path / "a.csv").write_text(f"property_id,floor_area\n{home},90\n{home},1,200\n{home},95\n")
    with pytest.warns(UserWarning, match="fields do not fit the header"):
        assert results.value(tmp_path / "a.csv")["value"].is_null().to_list() == [False, True, False]


def test_a_date_moves_the_market_and_the_age(results):
    found = results.value(HOME | {"as_of": ["15/06/2019", "15/06/2020", None]}, explain=True)
    assert found["valued_period"].to_list() == [date(2019, 6, 1), date(2020, 6, 1), date(2019, 12, 1)]
    assert [parts[4]["feature_value"] for parts in found["parts"]] == ["29", "30", "29"]
    assert found["value"][0] == pytest.approx(value_of(results, HOME, as_of="2019-06-15"))


@pytest.mark.parametrize(
    ("change", "said", "flag"),
    [
        ({"floor_area": 0}, "outside the sales' range of floor_area", "out_of_range"),
        ({"floor_area": "big"}, "is no number|has no floor_area", "missing_feature"),
        ({"floor_area": None}, "has no floor_area", "missing_feature"),
        ({"kind": "flatt"}, "Did you mean 'flat'", "unseen_category"),
        ({"as_of": "2100-01-01"}, "over a year after|range of age", "out_of_range"),
        ({"as_of": "2022-01-01"}, "over a year after", "past_the_data"),
        ({"as_of": "2010-01-01"}, "before the first sale", "before_the_data"),
        ({"as_of": "soon"}, "`as_of` is no date", "unreadable"),
    ],
)
def test_a_doubtful_home_is_flagged_and_warned_of(results, change, said, flag):
    with pytest.warns(UserWarning, match=said):
        assert results.value(HOME | change)["flag"].item() == flag


@pytest.mark.parametrize(
    ("homes", "options", "said"),
    [
        ({"floor_area": 80}, {}, "has no column 'built'"),
        ({"property_id": "nobody"}, {}, "'nobody' is no known home"),
        (HOMES[:0], {}, "has no rows"),
        ([1], {}, "must be a polars, pandas or Arrow frame"),
        ("absent.csv", {}, "No file matches"),
        (HOME | {"as_of": "03/04/2020"}, {}, "Write dates as 2020-04-30.$"),
        (HOME, {"fit": "home"}, "Did you mean 'homes'"),
        (HOME, {"as_of": "2020"}, "Write the whole date"),
    ],
)
def test_bad_input_is_named(results, homes, options, said):
    with pytest.raises(pyhousing.HousingError, match=said):
        results.value(homes, **options)


def test_the_command_values_a_file_or_one_home_without_dbt(results, folder):
    printed = helpers.pyhousing(
        "value", "homes.csv", "--table", "comparable_adjustments", "--format", "json", cwd=folder
    )
    assert_same(pl.read_json(io.StringIO(printed.stdout)), results.table("comparable_adjustments"))
    pairs = [f"{name}={value}" for name, value in HOME.items()]
    finished = helpers.command(
        sys.executable, "-X", "importtime", "-m", "pyhousing", "value", *pairs, cwd=folder
    )
    assert f" {value_of(results, HOME):.0f} " in finished.stdout
    assert "floor_area  80" in finished.stdout and "gross_adjustment" in finished.stdout
    assert " lightgbm" in finished.stderr and " dbt" not in finished.stderr


@pytest.mark.slow
def test_another_list_is_valued_without_a_refit(results, folder, tmp_path, monkeypatch):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    SOLD[40:60].write_csv(tmp_path / "others.csv")
    monkeypatch.setattr("pyhousing.valuation.adapter.fits.fit_model", None)
    fit = CONFIG["valuations"]["homes"]
    helpers.build(
        tmp_path, CONFIG | {"valuations": {"homes": fit | {"homes": "others.csv"}}}, SALES.write_csv()
    )
    with pyhousing.load(tmp_path / "output") as again:
        assert_same(again.table("property_values"), results.value(SOLD[40:60]))
    with pytest.raises(pyhousing.HousingError, match="NoneType"):
        helpers.build(
            tmp_path, CONFIG | {"valuations": {"homes": fit | {"own_history": False}}}, SALES.write_csv()
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("update valuation_models set format_version = 99", "has format 99"),
        ("delete from valuation_models where piece = 2", "is damaged"),
    ],
)
def test_a_model_that_cannot_be_read_is_refitted_and_says_so(results, folder, tmp_path, change, said):
    shutil.copy(folder / "output" / "housing.duckdb", tmp_path)
    with duckdb.connect(tmp_path / "housing.duckdb") as connection:
        connection.execute(change)
    with (
        pyhousing.load(tmp_path) as other,
        pytest.warns(UserWarning, match=f"{said}.*refitted from the published"),
    ):
        assert_same(other.value(HOMES), results.table("property_values"))
        what_if = SOLD[100].select("street", "number", lot=pl.lit(65))
        assert_same(other.value(what_if), results.value(what_if))
    with duckdb.connect(tmp_path / "housing.duckdb") as connection:
        connection.execute("delete from sales")
    with (
        pyhousing.load(tmp_path) as other,
        pytest.raises(pyhousing.HousingError, match="sales were not published"),
    ):
        other.value(HOMES)


@pytest.mark.parametrize("n_parts", [1, 2])
def test_a_list_and_the_sales_make_the_same_id_of_the_same_text(n_parts):
    macros = jinja2.Environment(extensions=["jinja2.ext.do"]).from_string(
        (DBT_PROJECT / "macros" / "text.sql").read_text()
    )
    package = SimpleNamespace()
    package.id_text = (module := macros.make_module({"pyhousing": package})).id_text
    texts = [
        None,
        "",
        "N/A",
        "#n/a",
        "NaN",
        "null",
        "None",
        "unknown",
        "-",
        r"\N",
        "12.0",
        "1.50",
        "a|b",
        "a\\",
        "007",
    ]
    parts = ["a", "b"][:n_parts]
    query = f"select {module.property_id(parts)}, {property_id_sql(parts)} from unnest($1) as x(a), unnest($1) as y(b)"
    of_sales, of_list = zip(*duckdb.execute(query, [texts]).fetchall(), strict=True)
    assert of_sales == of_list
