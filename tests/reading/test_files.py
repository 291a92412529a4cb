"""A file as people save it gives the same values as the clean one."""

import gzip
import json
import zipfile
from datetime import date, datetime
from zoneinfo import ZoneInfo

import duckdb
import openpyxl
import pyarrow as pa
import pytest
from pyarrow import csv, parquet

from pyhousing.errors import InputError
from pyhousing.reading import loading
from pyhousing.reading.columns import ColumnHints, convert_columns, read_dates
from pyhousing.reading.config import FileOptions
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.files import inspect_files
from pyhousing.reading.loading import load_rows

CLEAN = "id,sale date,price,town\n007,2020-01-31,250000.5,Orléans\n010,2020-02-03,1300000,Besançon\n"
SALES = [("007", date(2020, 1, 31), 250000.5, "Orléans"), ("010", date(2020, 2, 3), 1300000, "Besançon")]


def read(folder, content, name="sales.csv", **options):
    """Return the data rows as (id, date, price, town), and the other rows as (row, why)."""
    if content is not None:
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    options = FileOptions(path=[name], **options)
    with duckdb.connect() as connection:
        sources = inspect_files(connection, options, folder, ["Sale_Date", "price"], "sales")
        loaded = load_rows(connection, sources, "sale date", "price", "sales")
        rows = f"(from ({loaded}) where _skip is null and _malformed is null)"
        hints = ColumnHints("sales", options.decimal, "price", ["price"], texts=["sale date"])
        typed = convert_columns(connection, rows, sources, hints)
        dates = read_dates(connection, rows, "sale date", options.date_format, "sales")
        values = [typed["id"].sql, date_text_sql('"sale date"'), typed["price"].sql, "town"]
        found = connection.execute(f"select _file, {', '.join(values)} from {rows}").fetchall()
        others = connection.execute(
            f"select _row, coalesce(_skip, _malformed) as why from ({loaded}) where why is not null"
        ).fetchall()
    return [(id_, dates[file].get(day), price, town) for file, id_, day, price, town in found], others


def separated(sign):
    return CLEAN.replace(",", sign)


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": separated("\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "stray cp1252 byte": CLEAN.encode().replace("é".encode(), b"\xe9"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "pipes": separated("|"),
    "an unusual separator": separated("§"),
    "spaces after separators": separated(", "),
    "separator line": "sep=;\n" + separated(";"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator on data rows": CLEAN.replace("s\n", "s,\n").replace("on\n", "on,\n"),
    "decimal comma": separated(";").replace("250000.5", "250.000,50").replace("1300000", "1.300.000"),
    "currency": CLEAN.replace("250000.5", '"£250,000.50"').replace("1300000", '"£ 1,300,000"'),
    "currency after": separated(";").replace("250000.5", "250\xa0000,5 €").replace("1300000", "1300000 EUR"),
    "titles": "Sales, by town\n\n" + CLEAN,
    "total": CLEAN + "Total,,1550000.5,\n",
    "empty rows": CLEAN.replace("\n010", "\n\n,,,\n  \n010") + "\n\n",
    "units row": CLEAN.replace("town\n", "town\n,,EUR,\n"),
    "repeated header": CLEAN.replace("\n010", "\nid,sale date,price,town\n010"),
    "header case and spaces": CLEAN.replace("id,sale date,price", " ID ,SALE  DATE,Price "),
    "day first": CLEAN.replace("2020-01-31", "31/01/2020").replace("2020-02-03", "03/02/2020"),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("saved", SAVED)
def test_csv_as_saved(tmp_path, saved):
    assert read(tmp_path, SAVED[saved])[0] == SALES


@pytest.mark.parametrize("towns", [["朝阳区", "海淀区"], ["北京", "南京"]])
def test_gbk(tmp_path, towns):
    text = CLEAN.replace("Orléans", towns[0]).replace("Besançon", towns[1])
    assert [sale[3] for sale in read(tmp_path, text.encode("gbk"))[0]] == towns


@pytest.mark.parametrize(
    ("encoding", "town"), [("cp1251", "Москва"), ("cp949", "강남구"), ("cp932", "しぶや区")]
)
def test_other_code_pages_are_asked_for(tmp_path, encoding, town):
    content = CLEAN.replace("Orléans", town).replace("Besançon", town).encode(encoding)
    with pytest.raises(InputError, match=r"sales\.encoding"):
        read(tmp_path, content)
    assert read(tmp_path, content, encoding=encoding)[0][0][3] == town


def test_no_header(tmp_path):
    content = CLEAN.partition("\n")[2]
    with pytest.raises(InputError, match=r"sales\.header"):
        read(tmp_path, content)
    assert read(tmp_path, content, header=["id", "sale date", "price", "town"])[0] == SALES


def test_glob_reads_each_file_by_its_own_conventions(tmp_path):
    (tmp_path / "a [1].csv").write_text(CLEAN, encoding="utf-8")
    other = "TOWN;Price;Sale_Date;ID\nOrléans;250.000,5;31.01.2020;007\nBesançon;1300000;03.02.2020;010\n"
    (tmp_path / "b.csv").write_text(other, encoding="cp1252")
    assert read(tmp_path, None, "*.csv")[0] == SALES * 2


def test_parquet(tmp_path):
    columns = dict(
        zip(["ID", "Sale Date", "price", "town"], map(list, zip(*SALES, strict=True)), strict=True)
    )
    parquet.write_table(pa.table(columns), tmp_path / "a.parquet")
    assert read(tmp_path, None, "a.parquet")[0] == SALES
    (tmp_path / "b.csv").write_text(CLEAN, encoding="utf-8")
    assert read(tmp_path, None, "[ab].*")[0] == SALES * 2


@pytest.mark.parametrize("broken", ["", "{oops\n"])
def test_json_lines(tmp_path, broken):
    keys = ["id", "sale date", "price", "town"]
    lines = [json.dumps(dict(zip(keys, sale, strict=True)), default=str) + "\n" for sale in SALES]
    sales, others = read(tmp_path, lines[0] + broken + lines[1], "sales.jsonl")
    assert sales == SALES
    assert others == [(2, "{oops")] * bool(broken)


def test_a_json_number_is_never_thousands(tmp_path):
    line = '{"id": "01", "sale date": "2020-01-31", "price": 250.125, "town": "a"}\n'
    assert read(tmp_path, line, "sales.jsonl")[0][0][2] == 250.125


def test_workbook_with_a_cover_sheet_and_titles(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("data")
    for row in [["Sales"], [], ["id", "Sale Date", "price", "town"], *SALES, ["Total", None, 1550000.5]]:
        sheet.append(row)
    book.save(tmp_path / "sales.xlsx")
    assert read(tmp_path, None, "sales.xlsx") == (SALES, [(6, "total row")])
    book.copy_worksheet(sheet)
    book.save(tmp_path / "sales.xlsx")
    with pytest.raises(InputError, match=r"sales\.sheet"):
        read(tmp_path, None, "sales.xlsx")


def test_broken_rows_keep_their_number_and_spoil_no_others(tmp_path):
    content = CLEAN.replace("\n010", '\n\n8,2020-01-01,1,200,a\n9,"2020-01-01,5,b\n010')
    assert read(tmp_path, content) == (
        SALES,
        [(3, "empty row"), (4, "8,2020-01-01,1,200,a"), (5, "9,2020-01-01,5,b")],
    )


@pytest.mark.parametrize(
    "saved", ["clean", "gzip", "byte-order mark", "titles", "total", "windows line ends", "empty rows"]
)
def test_regular_files_stay_on_the_native_reader(tmp_path, monkeypatch, saved):
    monkeypatch.delattr(loading, "tolerant_batches")
    assert read(tmp_path, SAVED[saved])[0] == SALES


@pytest.mark.parametrize(("low", "high"), [("250.000", "300.000"), ("250,000", "300,000")])
def test_ambiguous_thousands_name_the_setting(tmp_path, low, high):
    content = separated(";").replace("250000.5", low).replace("1300000", high)
    with pytest.raises(InputError, match=r"row 2.*sales\.decimal"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal="," if "." in low else ".")[0][0][2] == 250_000


def test_mixed_currencies_are_refused(tmp_path):
    with pytest.raises(InputError, match="mixes units"):
        read(tmp_path, CLEAN.replace("250000.5", "$250000").replace("1300000", "€1300000"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "Cannot read"),
        (b"PK\x03\x04 no workbook", "Cannot read"),
        (b"PAR1 no parquet", "Cannot read"),
        (CLEAN.replace("price", "prise"), "Did you mean 'prise'"),
    ],
)
def test_damaged_files_get_a_message(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_stray_separator_is_caught_even_when_the_last_field_is_empty(tmp_path):
    assert read(tmp_path, CLEAN + "011,2020-01-01,250,000,\n") == (SALES, [(4, "011,2020-01-01,250,000,")])


def test_parquet_keeps_long_ids_and_local_dates_whatever_each_files_types(tmp_path):
    midnight = pa.array([datetime(2020, 1, 1, tzinfo=ZoneInfo("Asia/Singapore"))])
    long_id = pa.array([12345678901234567], pa.decimal128(38, 0))
    for name, day in [("a", midnight), ("b", [20200101])]:
        table = pa.table({"id": long_id, "sale date": day, "price": [5], "town": ["x"]})
        parquet.write_table(table, tmp_path / f"{name}.parquet")
    assert read(tmp_path, None, "*.parquet")[0] == [("12345678901234567", date(2020, 1, 1), 5, "x")] * 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "kinds", [("csv", "csv"), ("parquet", "parquet"), ("parquet", "csv"), ("json", "titled")]
)
def test_rows_keep_their_numbers_across_large_files_read_in_parallel(tmp_path, kinds):
    size, first_row = 300_000, {"csv": 2, "titled": 3, "parquet": 1, "json": 1}
    with duckdb.connect(config={"threads": 4, "preserve_insertion_order": False}) as connection:
        for number, kind in enumerate(kinds):
            table = pa.table(
                {"day": ["2020-01-01"] * size, "price": range(number * size + 1, (number + 1) * size + 1)}
            )
            # DuckDB has numbers of its own under these names.
            table = table.append_column("file_row_number" if number else "rowid", table["price"])
            path = tmp_path / str(number)
            if kind == "parquet":
                parquet.write_table(table, path, row_group_size=50_000)
            elif kind == "json":
                path.write_text("\n".join(map(json.dumps, table.to_pylist())))
            else:
                csv.write_csv(table, path)
                path.write_text("Sales\n" * (kind == "titled") + path.read_text())
        sources = inspect_files(connection, FileOptions(path=["*"]), tmp_path, ["day", "price"], "sales")
        loaded = load_rows(connection, sources, "day", "price", "sales")
        query = f"select distinct _position - price::int, _row - (price::int - 1) % {size} from ({loaded})"
        assert set(connection.execute(query).fetchall()) == {(0, first_row[kind]) for kind in kinds}


@pytest.mark.parametrize("ending", ["", "Total,,5,\n"])
def test_rows_are_numbered_from_one_inside_a_transaction(tmp_path, ending):
    (tmp_path / "sales.csv").write_text(CLEAN + ending, encoding="utf-8")
    with duckdb.connect().execute("begin") as connection:
        sources = inspect_files(connection, FileOptions(path=["sales.csv"]), tmp_path, ["price"], "sales")
        loaded = load_rows(connection, sources, "sale date", "price", "sales")
        query = f"select _position, _row from ({loaded}) where _skip is null"
        assert connection.execute(query).fetchall() == [(1, 2), (2, 3)]


def test_a_fault_outside_the_date_column_is_seen_before_loading(tmp_path):
    with pytest.raises(InputError, match="cannot be decoded"):
        read(
            tmp_path,
            (
                CLEAN.replace("é", "e").replace("ç", "c") + "1,2020-01-01,5,a\n" * 9999 + "1,2020-01-01,5,é\n"
            ).encode("latin-1"),
            encoding="utf-8",
        )


@pytest.mark.parametrize("part", ["xl/workbook.xml", "xl/worksheets/sheet1.xml"])
def test_a_workbook_whose_zip_headers_disagree(tmp_path, part):
    book = openpyxl.Workbook()
    for line in CLEAN.splitlines():
        book.active.append(line.split(","))
    book.save(path := tmp_path / "sales.xlsx")
    content = bytearray(path.read_bytes())
    with zipfile.ZipFile(path) as archive:
        # The part's own header holds the time of its last change here, and the index has a copy.
        content[archive.getinfo(part).header_offset + 10] ^= 1
    assert read(tmp_path, bytes(content), path.name)[0] == SALES


@pytest.mark.parametrize("encoding", [None, "big5"])
def test_big5_keeps_the_characters_that_an_office_defined_itself(tmp_path, encoding):
    town = "臺北市文山區政大一街景興路木新里中正松南港"
    content = CLEAN.replace("Orléans", town + "@").replace("Besançon", town + "#").encode("cp950")
    content = content.replace(b"@\n", b"\xfb\xaf\n").replace(b"#\n", b"\x8e\x5c\n")
    towns = [sale[3] for sale in read(tmp_path, content, encoding=encoding)[0]]
    assert towns == [town + "\U000ffbaf", town + "\U000f8e5c"]
    with pytest.raises(InputError, match="cannot be decoded"):
        read(tmp_path, content.replace(b"\xfb\xaf", b"\xfb,"), encoding="big5")
