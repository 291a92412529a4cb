import duckdb
import pyarrow as pa
import pytest

from pyhousing.reading.columns import ColumnHints, convert_columns
from pyhousing.reading.files import Source


def convert(values, **hints):
    with duckdb.connect() as connection:
        connection.register(
            "t", pa.table({"_file": ["a"] * len(values), "_row": range(len(values)), "v": values})
        )
        found = convert_columns(
            connection, "t", [Source("a", "a", "csv", separator=",")], ColumnHints("s", **hints)
        )["v"]
        return found.type, [value for (value,) in connection.execute(f"select {found.sql} from t").fetchall()]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["12", "12.0", "1.2e1", "n/a", "#DIV/0!", "NaN"], ("BIGINT", [12, 12, 12, None, None, None])),
        (["(1.5)", "1.5-", "−1.5", "１２"], ("DOUBLE", [-1.5, -1.5, -1.5, 12])),
        (["1,234", "12,34,567", "1'234"], ("BIGINT", [1234, 1234567, 1234])),
        (["1.234", "2,5"], ("DOUBLE", [1234, 2.5])),
        (["60 m²", "70.5sqm"], ("DOUBLE", [60, 70.5])),
        (["true", "FALSE"], ("BOOLEAN", [True, False])),
    ],
)
def test_typed(values, expected):
    assert convert(values) == expected


@pytest.mark.parametrize("odd", ["010", "10A", "12345678901234567", "1.5m", "0x10", "1_000"])
def test_one_code_keeps_a_column_as_text(odd):
    values = ["10"] * 3000 + [odd]
    assert convert(values) == ("VARCHAR", values)


def test_one_slip_does_not_turn_thousands_into_decimals():
    assert convert(["200,000"] * 50 + ["250,00"], numbers=["v"], amount="v")[1] == [200_000] * 50 + [None]


def test_a_slip_against_the_decimal_mark_is_not_read():
    assert convert(["1,000.50"] * 9 + ["250,00"], numbers=["v"])[1][-1] is None
