from collections import Counter
from datetime import date

import numpy as np
import pytest

from pyhousing.errors import HousingError
from tests.helpers import build, days

MESSY = """Sales report
ref,street,number,Sold,Paid,Floor Area,price,kind
1,High,01,13/01/2020,"$100,000",50,9,flat
1,High,01,13/01/2020,"$100,000",50,9,flat
2,High,1,14/01/2021,"$120,000",60,9,flat
3,,,15/01/2020,"$90,000",0,9,flat
4,a|b,,16/01/2022,"$90,000",ask,9,flat
5,a,b|,16/01/2020,"$90,000",45,9,flat
6,Low,2,someday,"$90,000",45,9,flat
7,Low,3,17/01/2020,ask,45,9,flat
8,Low,4,17/01/2020,,45,9,flat
9,Low,5,17/01/2020,$0,45,9,flat
10,Low,6,17/01/1920,"$90,000",45,9,flat
11,Low,7,17/01/2020,"$90,000",45,9,shop
12,Low,8,17/01/2020,"$90,000",45,9,
13,Low,9,17/01/2020,"$90,000",900,9,flat
Total,,,,"$1,130,000",,,
"""
COLUMNS = {
    "sale_id": "ref",
    "property_id": ["street", "number"],
    "sale_date": "sold",
    "price": "PAID",
    "floor_area": "floor_area",
}


@pytest.fixture(scope="module")
def messy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("messy")
    (folder / "cpi.csv").write_text("Year;CPI\n2020;100,0\n2021;120,0\n")
    sales = {
        "columns": COLUMNS,
        "derive": {"large": '"Floor Area" > 500', "kind": "upper(kind)"},
        "where": "large is not true",
        "cpi": {"path": "cpi.csv", "date_column": "year"},
    }
    cleaning = {
        "required": ["kind"],
        "bounds": {"sale_date": {"min": date(2000, 1, 1)}},
        "filters": {"flats": "kind = 'FLAT'"},
    }
    return build(folder, {"sales": sales, "cleaning": cleaning}, MESSY)


def test_each_dropped_row_has_its_reason_place_and_value(messy):
    assert messy.rows("select source_row, reason, rule, raw_value from excluded_sales") == [
        (4, "duplicate", "duplicates", "repeats sale 1"),
        (9, "unreadable", "sale_date", "someday"),
        (10, "unreadable", "price", "ask"),
        (11, "missing", "price", None),
        (12, "out_of_bounds", "price > 0", "0.0"),
        (13, "out_of_bounds", "sale_date", "1920-01-17"),
        (14, "filtered", "flats", None),
        (15, "missing", "kind", None),
        (16, "filtered", "sales.where", None),
    ]


def test_kept_plus_excluded_rows_equal_the_input(messy):
    assert messy.value("select (select count(*) from sales) + count(*) from excluded_sales") == 14
    left = messy.column("select rows_left from cleaning_funnel order by step")
    assert left == [14, 14, 13, 12, 12, 11, 10, 9, 8, 7, 6, 5]


def test_canonical_columns(messy):
    columns = "property_id, price, unit_price, real_price, real_unit_price, price_original"
    assert messy.rows(f"select {columns} from sales order by sale_id") == [
        ("High|01", 100_000, 2000, 100_000, 2000, 9),
        ("High|1", 120_000, 2000, pytest.approx(100_000), pytest.approx(2000 / 1.2), 9),
        (None, 90_000, None, 90_000, None, 9),
        ("a\\|b|", 90_000, None, None, None, 9),
        ("a|b\\|", 90_000, 2000, 90_000, 2000, 9),
    ]


def test_notes(messy):
    notes = " ".join(messy.column("select note from input_notes"))
    for expected in ["above the header", "total row", "such as 'ask'", "1 sale has no real price"]:
        assert expected in notes


def test_absent_sections_leave_typed_empty_marts(messy):
    assert messy.value("select count(*) from price_indices") == 0
    assert messy.rows("describe coefficients")[2][:2] == ("estimate", "DOUBLE")


@pytest.mark.slow
def test_many_unreadable_rows_stop_the_run(tmp_path):
    sales = "sale_date,price\n" + "2020-01-01,5\n" * 10 + "2020-01-01,5 lakh\n" * 3
    with pytest.raises(HousingError, match=r"^sales\.csv: 3 of 13 .* row 12: '5 lakh'.*max_unreadable"):
        build(tmp_path, {}, sales)


def test_outlier_loop_equals_a_plain_one(tmp_path):
    random = np.random.default_rng(5)
    n = 1500
    place, year = random.integers(70, size=n), random.choice([2020, 2021], n)
    price = np.exp(12 + 0.2 * random.standard_t(2, n).clip(-20, 20)).round()
    size = random.choice([50, 50, 60, 75], n)
    kept, rounds = np.ones(n, bool), 0
    while True:
        before = kept.copy()
        for key in set(zip(place, year, strict=True)):
            group = before & (place == key[0]) & (year == key[1])
            if group.sum() < 5:
                kept[group] = False
                continue
            for values in (price, size):
                distance = np.abs(values - np.median(values[group]))
                if mad := 1.4826 * np.median(distance[group]):
                    kept[group & (distance > 3 * mad)] = False
        if (kept == before).all():
            break
        rounds += 1
    counts = Counter(zip(place[kept], size[kept], strict=True))
    expected = [i + 1 for i in np.flatnonzero(kept) if counts[place[i], size[i]] > 1]

    sales = {
        "sale_date": days(*(f"{each}-05-05" for each in year)),
        "price": price,
        "place": place,
        "size": size,
    }
    outliers = {"location": "place", "variables": ["price", "size"]}
    cleaning = {"duplicates": False, "outliers": outliers, "singletons": ["place", "size"]}
    warehouse = build(tmp_path, {"cleaning": cleaning}, sales)
    assert rounds > 2
    assert warehouse.column("select sale_id::integer from sales order by 1") == expected
    assert warehouse.value("select count(*) from excluded_sales") == n - len(expected)


@pytest.mark.slow
def test_awkward_but_ordinary_records(tmp_path):
    rows = [
        f"{i},{'NA' if i < 2 else i},2020,{i + 1},{100 + i},{'G' if i == 5 else i},done" for i in range(12)
    ]
    rows += ["20,7.0,2021,1,300,7,cancelled", "21,7.0,2021,1,300,7,done"]
    config = {
        "sales": {"columns": {"sale_date": ["year", "month"]}, "where": "status = 'done'"},
        "hedonic": {"slope": {"regressors": ["floor"]}, "ground": {"regressors": ["floor = 'G'"]}},
    }
    warehouse = build(
        tmp_path, config, "\n".join(["sale_id,property_id,year,month,price,floor,status", *rows])
    )
    pairs = warehouse.rows("select property_id, first_sale_date, second_sale_id from repeat_sale_pairs")
    assert pairs == [("7", date(2020, 8, 1), "21")]
    assert warehouse.value("select floor from sales where sale_id = '5'") == "G"
    assert (warehouse.fit("slope")[2], warehouse.fit("ground")[2]) == (12, 13)
    assert warehouse.rows("describe sales")[-1][0] == "year-month"


@pytest.mark.slow
def test_a_run_that_keeps_no_sales_stops(tmp_path):
    with pytest.raises(HousingError, match=r"No sale is left.*1 filtered \(sales\.where\)"):
        build(tmp_path, {"sales": {"where": "price > 9"}}, "sale_date,price\n2020-01-01,5\n")
