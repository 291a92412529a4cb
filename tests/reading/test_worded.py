import duckdb
import pyarrow as pa
import pytest

from pyhousing.reading.columns import ColumnHints, Conversion, convert_columns
from pyhousing.reading.files import Source


def numbers(values):
    """Return the numbers that a column offers unasked, and their unit."""
    with duckdb.connect() as connection:
        connection.register(
            "t", pa.table({"_file": ["a"] * len(values), "_row": range(len(values)), "v": values})
        )
        found = convert_columns(connection, "t", [Source("a", "a", "csv", separator=",")], ColumnHints("s"))[
            "v"
        ]
        number = found.as_number if found.type == "VARCHAR" else found
        if not isinstance(number, Conversion):
            return None
        return [
            each for (each,) in connection.execute(f"select {number.sql} from t").fetchall()
        ], found.written_unit


@pytest.mark.parametrize(
    ("values", "expected", "unit"),
    [
        (
            ["slutpris 3 770 000 kr", "slutpris 950\u202f000\u00a0kr", "null"],
            [3_770_000, 950_000, None],
            "kr",
        ),
        (["Sold for $450,000", "Sold for $1,450,000"], [450_000, 1_450_000], "$"),
        (
            ["Sold for $450,000", "Sold at auction $1.2M", "$300,000 (+5%)"],
            [450_000, 1_200_000, 300_000],
            "$",
        ),
        (["63 898 kr/m²", "111 840 kr/m²"], [63_898, 111_840], "kr/m²"),
        (["59 m²   2 rum", "37,5 m²   1,5 rum", "3 rum, 80 m²"], [59, 37.5, 80], "m²"),
        (["+16 %", "-3 %"], [16, -3], "%"),
        (["$1.2M", "$450k", "$1.125m", "$380,000"], [1_200_000, 450_000, 1_125_000, 380_000], "$"),
        (["2,5 mln zł", "450 tys. zł"], [2_500_000, 450_000], "zł"),
        (["350万", "1.2亿"], [3_500_000, 120_000_000], ""),
        (["350万", "420万"], [350, 420], "万"),
        (["Sold for $1.2M", "Sold for $2M"], [1.2, 2], "$ M"),
    ],
)
def test_numbers_among_words(values, expected, unit):
    assert numbers(values) == (expected, unit)


@pytest.mark.parametrize(
    ("sound", "doubtful"),
    [
        ("Sold for $450,000", "Sold for $450,000 - $500,000"),
        ("Sold for $450,000", "Sold for $1.2 mil"),
        ("Sold for $450,000", "Let for $450 weekly"),
        ("59 m² 2 rum", "59 + 10 m² 2 rum"),
        ("3500万円", "1億2000万円"),
        ("450 tys. zł", "1,250 mln zł"),
        ("450k", "450"),
    ],
)
def test_what_could_be_misread_is_no_number(sound, doubtful):
    *read, last = numbers([sound] * 9 + [doubtful])[0]
    assert None not in read
    assert last is None


@pytest.mark.parametrize(
    "written", ["Main Street {}", "{} Main Street", "Storgatan {}, 2 tr", "{}00 Long Road {}"]
)
def test_addresses_are_no_numbers(written):
    assert numbers([written.format(number, number) for number in range(1, 120)]) is None
