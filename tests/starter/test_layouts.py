"""Files in a known layout, or with several kinds of rows."""

from datetime import date, timedelta

import duckdb
import pytest

from pyhousing.reading.config import FileOptions
from pyhousing.reading.files import inspect_files
from pyhousing.reading.loading import load_rows
from pyhousing.reading.record_types import find_sale_record
from pyhousing.sales.profiling.presets import find_preset
from pyhousing.starter import excerpt
from pyhousing.starter.dates import find_sale_date
from pyhousing.starter.proposal import Questions
from pyhousing.starter.register import open_register

DAYS = [date(2020, 1, 1) + timedelta(2 * number) for number in range(200)]


def sale_lines(number, day):
    """A sale in no known layout, with its download, contract and settlement, and then its parties."""
    settled = day + timedelta(30 + number % 9)
    download = settled + timedelta(14 - settled.toordinal() % 14)
    sale = f"S|{number}|{download:%Y%m%d} 01:05|{settled:%Y%m%d}|{day:%Y%m%d}|{300_000 + 1000 * number}|Town"
    return [sale, f"P|{number}|buyer", f"P|{number}|seller"]


def write(path, days):
    lines = ["H|export|20220101", *(line for each in enumerate(days) for line in sale_lines(*each)), "T|1"]
    path.write_text("\n".join(lines))


def test_sales_are_found_among_other_records_in_many_files_and_dated_by_their_contract(tmp_path):
    for number, days in enumerate([[], DAYS[:1], DAYS[1:]]):
        write(tmp_path / f"{number}.dat", days)
    with open_register(str(tmp_path / "*.dat"), None) as register:
        assert register.options["record_type"].value == "S"
        assert len(register.columns["column_6"].codes) == len(DAYS)
        assert register.preset is None
        questions = Questions()
        assert find_sale_date(register, questions).written == "column_5"
        assert questions.to_check == ["Is 'column_5' the date of sale? It could also be 'column_4'."]


def test_other_records_are_skipped_and_damaged_ones_are_unreadable(tmp_path):
    (tmp_path / "a").write_text(
        "H;x\n1;2020-01-01;5\n2;2020-01-01;5\n1;2020-01-02\nhalf a line;7\n1;2020-01-03;6"
    )
    options = FileOptions(path=["a"], header=["kind", "day", "price"], record_type=1)
    with duckdb.connect() as connection:
        rows = load_rows(
            connection, inspect_files(connection, options, tmp_path, [], "s"), "day", "price", "s"
        )
        found = connection.execute(
            f"select coalesce(_skip, _malformed, price) from ({rows}) order by _row"
        ).fetchall()
    assert [each for (each,) in found] == [
        *("record of type H", "5", "record of type 2", "1;2020-01-02", "half a line;7", "6")
    ]


@pytest.mark.parametrize(
    "lines",
    [
        ["type,date,price", "H,2020-01-01,5", "H,2020-01-02,6", "U,2020-01-03,7"],
        ["H,2020-01-01,5", "H,2020-01-02,6", "U,2020-01-03,7,flat 2", "U,2020-01-04,8,flat 3"],
        ["type,date,price", "H,2020-01-01,5", "H,2020-01-02,6", "Total,2,11,0"],
    ],
)
def test_a_table_whose_first_column_is_a_category_has_no_record_types(lines):
    assert find_sale_record(lines) is None


def test_a_known_layout_names_the_columns_of_a_file_with_no_header(tmp_path):
    sale = (
        "B;001;7;1;20200301 01:00;;;1;A ST;TOWN;2000;600;M;{:%Y%m%d};20210301;500000;R2;R;RESIDENCE;;;;0;AB1;"
    )
    lines = [
        "A;X;001;20200301 01:00;",
        *(f"{sale.format(day)}\nC;001;7;1;20200301 01:00;1/2;" for day in DAYS),
    ]
    (tmp_path / "a.dat").write_text("\n".join(lines))
    with open_register(str(tmp_path / "a.dat"), None) as register:
        found = find_sale_date(register, Questions())
        assert register.preset.columns["price"] == "purchase_price"
    assert found.written == "contract_date"
    assert "New South Wales" in found.why


def test_a_preset_is_chosen_by_its_header_and_gives_only_the_columns_that_are_there():
    preset = find_preset(["DocumentDate", "SalePrice", "Major", "SaleReason", "sale_warning"])
    assert "King County" in preset.name
    assert preset.columns == {"sale_date": "DocumentDate", "price": "SalePrice"}
    assert find_preset(["date", "price", "category", "town"]) is None


def test_of_many_small_files_some_are_taken_whole(tmp_path, monkeypatch):
    paths = [tmp_path / f"{number}.dat" for number in range(12)]
    for path in paths:
        write(path, DAYS[:9])
    monkeypatch.setattr(excerpt, "_MOST_BYTES", 3 * paths[0].stat().st_size)
    chosen, share = excerpt.excerpts(paths, tmp_path)
    assert (len(set(chosen) & set(paths)), share) == (3, 0.25)
