"""Whole numbers that a double would round stay exact, from any source to the published tables."""

import json
from decimal import Decimal

import duckdb
import pyarrow as pa
import pytest
from pyarrow import parquet

from pyhousing.running.plain_types import plain_columns
from tests.helpers import build

LONG = [10**17 + 1, 10**17 + 2]
LONGER = [10**30 + 1, 10**30 + 2]
SALES = {"sale_date": ["2020-01-01", "2020-01-02"], "price": [5, 6]}


def assert_exact(warehouse, expected):
    for name, values in expected.items():
        found = warehouse.column(f"select {name} from sales order by price")
        assert [Decimal(each) for each in found] == values, name


@pytest.mark.parametrize(
    ("kind", "value", "published"),
    [
        ("hugeint", 10**17 + 1, "BIGINT"),
        ("ubigint", 2**64 - 1, "DECIMAL(38,0)"),
        ("decimal(30, 2)", -(10**17) - 1, "BIGINT"),
        ("hugeint", -(2**127), "VARCHAR"),
        ("bignum", 10**50 + 1, "VARCHAR"),
        # As released, where nothing is rounded.
        ("hugeint", 7, "DOUBLE"),
        ("decimal(30, 2)", 2.5, "DOUBLE"),
    ],
)
def test_a_published_column_takes_a_type_that_holds_it(kind, value, published):
    with duckdb.connect() as connection:
        found = connection.sql(plain_columns(connection, f"(select '{value}'::{kind} as title)"))
        assert (str(found.types[0]), Decimal(found.fetchall()[0][0])) == (published, value)


@pytest.mark.slow
def test_from_parquet(tmp_path):
    columns = {
        "whole": pa.array(map(Decimal, LONG), pa.decimal128(18, 0)),
        "scaled": pa.array(map(Decimal, LONG), pa.decimal128(38, 9)),
        "unsigned": pa.array(LONG, pa.uint64()),
        "wide": pa.array(map(Decimal, LONGER), pa.decimal128(38, 0)),
    }
    parquet.write_table(pa.table(SALES | columns), tmp_path / "a.parquet")
    warehouse = build(tmp_path, {"sales": {"path": "a.parquet", "derive": {"next": "wide + 1"}}})
    assert_exact(warehouse, dict.fromkeys(columns, LONG) | {"wide": LONGER, "next": [n + 1 for n in LONGER]})


@pytest.mark.slow
def test_from_text(tmp_path):
    rows = [f'2020-01-01,{5 + i},{n},-{n},{n}.0,"{n:,}"\n' for i, n in enumerate(LONG)]
    text = "".join(["sale_date,price,declared,negative,pointed,grouped\n", *rows])
    warehouse = build(tmp_path, {"sales": {"types": {"declared": "number"}}}, text)
    assert_exact(
        warehouse, {"declared": LONG, "pointed": LONG, "grouped": LONG, "negative": [-n for n in LONG]}
    )


@pytest.mark.slow
def test_from_json(tmp_path):
    rows = [{"sale_date": "2020-01-01", "price": 5 + i, "a": -LONG[i], "b": LONGER[i]} for i in range(2)]
    (tmp_path / "a.jsonl").write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    assert_exact(build(tmp_path, {"sales": {"path": "a.jsonl"}}), {"a": [-n for n in LONG], "b": LONGER})


@pytest.mark.slow
def test_beside_a_file_that_has_the_column_as_doubles(tmp_path):
    parquet.write_table(pa.table(SALES | {"title": LONG}), tmp_path / "a.parquet")
    parquet.write_table(pa.table(SALES | {"price": [7, 8], "title": [1.0, 2.0]}), tmp_path / "b.parquet")
    assert_exact(build(tmp_path, {"sales": {"path": "*.parquet"}}), {"title": [*LONG, 1, 2]})
