"""The plan for `stg_sales` comes from the survey of the input, and never from its rows."""

import duckdb
import pytest

from pyhousing.sales.config import Sales
from pyhousing.sales.inputs import input_files, input_rows
from pyhousing.sales.plan import plan_sales
from pyhousing.sales.scope import Scope
from pyhousing.sales.survey import input_columns, read_survey


def survey_of(folder, text, **settings):
    (folder / "sales.csv").write_text(text, encoding="utf-8")
    sales = Sales(path=["sales.csv"], **settings)
    with duckdb.connect() as connection:
        files = input_files(connection, sales, folder, None)
        input_rows(connection, sales, folder, files).to_table("input_rows")
        columns = input_columns(connection, sales, files, connection.sql("from input_rows"))
        return sales, read_survey(columns), columns.select("checksum, n_rows").fetchall()


@pytest.mark.parametrize(("keys", "kind"), [(["block"], "VARCHAR"), ([], "DOUBLE")])
def test_codes_that_are_equal_as_numbers_stay_apart(tmp_path, keys, kind):
    text = "sale_date,price,block,plot\n2020-01-01,5,12.1,1.5\n2020-01-01,5,12.10,2.50\n"
    sales, survey, _ = survey_of(tmp_path, text)
    # This database has none of the rows.
    with duckdb.connect() as connection:
        plan_sales(sales, survey, [*keys, "plot"], tmp_path, scope := Scope(connection))
    assert (scope.types["block"], scope.types["plot"]) == (kind, "DOUBLE")


@pytest.mark.parametrize(("odd", "plain"), [("a7", ["property_id"]), ("n/a", []), ("7.0", []), ("-", [])])
def test_ids_are_taken_as_written_only_if_none_needs_tidying(tmp_path, odd, plain):
    text = f"sale_date,price,property_id\n2020-01-01,5,b1\n2020-01-01,5,{odd}\n"
    assert survey_of(tmp_path, text)[1].plain_ids == plain


@pytest.mark.parametrize("day", ["2021-02-30", "0020-01-01"])
def test_an_impossible_date_is_unreadable(tmp_path, day):
    text = f"sale_date,price\n2020-01-01,5\n{day},5\n"
    assert f"The first is row 3: '{day}'" in survey_of(tmp_path, text, max_unreadable=0)[1].refusal
