"""Files that a reader could misread without a word."""

import json
import sys
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

from pyhousing.errors import InputError
from pyhousing.reading.workbook import first_rows
from tests.helpers import ROOT, command
from tests.reading.test_files import CLEAN, SALES, read

HEADER = ["id", "sale date", "price", "town"]


def table(**columns):
    return pa.table(dict(zip(HEADER, map(list, zip(*SALES, strict=True)), strict=True)) | columns)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("separator", ["\t", ","])
@pytest.mark.parametrize("apart", [1, 30, 700])
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 3, 1, 2), (3, 0, 1, 2)])
def test_rows_between_two_stray_quotes_are_kept(tmp_path, encoding, separator, apart, order):
    rows = [[str(i), "2020-01-31", str(1000 + i), "town"] for i in range(800)]
    rows[5][3], rows[5 + apart][3] = '"Old mill', 'pipe 5"'
    text = "".join(separator.join(row[i] for i in order) + "\n" for row in [HEADER, *rows])
    sales, others = read(tmp_path, text.encode(encoding))
    assert ([sale[2] for sale in sales], others) == (list(range(1000, 1800)), [])


@pytest.mark.parametrize("town", ["Flat 1,\n2 High Street", "a\nb, c, d, e", "1\n\n2"])
def test_a_quoted_field_may_span_lines(tmp_path, town):
    assert read(tmp_path, CLEAN.replace("Orléans", f'"{town}"')) == ([(*SALES[0][:3], town), SALES[1]], [])


@pytest.mark.parametrize("header", ["id,sale date,price,town", '"id","sale date","price","town"'])
@pytest.mark.parametrize("first", ['"007"', "007"])
def test_a_header_with_no_line_break_keeps_the_first_sale(tmp_path, header, first):
    text = header + first + CLEAN.partition("007")[2] + "Total,,1,\n"
    assert read(tmp_path, text) == (SALES, [(3, "total row")])


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
@pytest.mark.parametrize(
    ("zone", "hours"), [("Asia/Tokyo", 9), ("+05:30", 5.5), ("-03:30", -3.5), ("-10:00", -10), ("UTC", 0)]
)
def test_zoned_times_keep_their_local_day(tmp_path, unit, zone, hours):
    local = [datetime(2020, 1, 31, tzinfo=UTC), datetime(2020, 2, 3, 23, 59, tzinfo=UTC)]
    moments = pa.array([each - timedelta(hours=hours) for each in local], pa.timestamp(unit, zone))
    parquet.write_table(table(**{"sale date": moments}), tmp_path / "a.parquet")
    assert read(tmp_path, None, "a.parquet")[0] == SALES


def test_an_unknown_time_zone_is_named(tmp_path):
    parquet.write_table(table(**{"sale date": pa.array([0, 1], pa.timestamp("us", "nan"))}), tmp_path / "a")
    with pytest.raises(InputError, match="column 'sale date' is in the time zone 'nan'"):
        read(tmp_path, None, "a")


@pytest.mark.parametrize("folder", ["price=high", "PRICE=7", "Sale_Date=2001-01-01"])
@pytest.mark.parametrize("kind", ["parquet", "json", "csv"])
def test_a_folders_name_never_replaces_a_column(tmp_path, folder, kind):
    (tmp_path / folder).mkdir()
    path = tmp_path / folder / "a"
    if kind == "parquet":
        parquet.write_table(table(), path)
    else:
        lines = [json.dumps(row, default=str) for row in table().to_pylist()]
        path.write_text(CLEAN if kind == "csv" else "\n".join(lines), encoding="utf-8")
    assert read(tmp_path, None, "*/a")[0] == SALES


def test_a_partition_that_the_file_lacks_is_still_a_column(tmp_path):
    folder = tmp_path / "price=high" / "town=it's"
    folder.mkdir(parents=True)
    parquet.write_table(table().drop_columns("town"), folder / "a")
    assert read(tmp_path, None, "*/*/a")[0] == [(*sale[:3], "it's") for sale in SALES]


def workbook(path, cells):
    book = openpyxl.Workbook()
    for row in [HEADER, *SALES]:
        book.active.append(row)
    for row, column in cells:
        book.active.cell(row, column, "stray")
    book.save(path)


def test_a_far_off_cell_takes_no_memory(tmp_path):
    workbook(tmp_path / "a.xlsx", [(20_000, 16_000)])
    script = f"""import pathlib
from pyhousing.reading.workbook import records
rows = list(records(pathlib.Path({str(tmp_path / "a.xlsx")!r}), "Sheet"))
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
print(len(rows), rows[-1][-1], *peak)"""
    n_rows, last, kilobytes = command(
        "prlimit", "--data=2000000000", sys.executable, "-c", script, cwd=ROOT
    ).stdout.split()
    assert (n_rows, last, int(kilobytes) < 400_000) == ("20000", "stray", True)
    assert read(tmp_path, None, "a.xlsx")[0][:2] == SALES


def test_cells_scattered_all_over_a_sheet_are_refused(tmp_path):
    workbook(tmp_path / "a.xlsx", [(i, i) for i in range(10, 4000)])
    with pytest.raises(InputError, match=r"a\.xlsx.*scattered as far as row 3,999"):
        read(tmp_path, None, "a.xlsx")


def test_a_star_reads_every_sheet_that_has_the_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for number, sale in enumerate(SALES):
        sheet = book.create_sheet(f"month {number}")
        for row in [*[["Title"]] * number, HEADER, sale]:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path, None, "a.xlsx", sheet="*")[0] == SALES
    book["month 1"]["C2"] = "paid"
    book.save(tmp_path / "a.xlsx")
    assert first_rows(tmp_path / "a.xlsx", "*", ["price"], "sales")[1] == ["month 1"]


@pytest.mark.parametrize(
    ("encoding", "towns"),
    [
        ("cp932", "東京都渋谷区神宮前 中古マンション等 大阪府北区梅田 横浜市港北区"),
        ("euc_jp", "東京都渋谷区神宮前 中古マンション等 大阪府北区梅田 横浜市港北区"),
        ("cp949", "서울특별시 강남구 역삼동 부산광역시 해운대구 우동 아파트 경기도 성남시"),
        ("cp950", "臺北市大安區 新北市板橋區 住宅大樓 公寓 高雄市三民區 透天厝"),
        ("gb18030", "北京市朝阳区 海淀区中关村 上海市浦东新区 住宅 广州市天河区"),
        ("cp1251", "Москва Санкт-Петербург квартира Новосибирск Екатеринбург жилой дом улица Ленина"),
        ("cp1253", "Αθήνα Θεσσαλονίκη διαμέρισμα κατοικία Πειραιάς Ηράκλειο μονοκατοικία οικόπεδο"),
        ("cp1255", "ירושלים חיפה דירה בבית קומות רחובות אשדוד נתניה גבעתיים הרצליה מודיעין"),
        ("cp1256", "دبي الشارقة شقة سكنية فيلا المنطقة الرياض القاهرة الإسكندرية عمارة"),
    ],
)
def test_code_pages_are_told_apart_given_enough_text(tmp_path, encoding, towns):
    text = ",".join(HEADER) + "".join(f"\n1,2020-01-31,5,{town}" for town in towns.split())
    assert [sale[3] for sale in read(tmp_path, text.encode(encoding))[0]] == towns.split()


@pytest.mark.parametrize("written", ["{}平米", "{} kvm", "Rp {}", "{}万", "R$ {} mil"])
def test_a_unit_that_a_whole_column_shares_is_left_off(tmp_path, written):
    rows = [f"1,2020-01-31,{written.format(price)},a" for price in [1.5, *range(2, 10)]]
    sales, _ = read(tmp_path, "\n".join([",".join(HEADER), *rows, "1,2020-01-31,45000,a"]))
    assert [sale[2] for sale in sales] == [1.5, *range(2, 10), None]
    assert sales[0][1] == date(2020, 1, 31)


def test_addresses_that_span_lines_are_not_taken_for_rows(tmp_path):
    town = "Flat 2, 3 Rose Court, A, B\n12 High Street, 4 Low Road, C, D"
    rows = "".join(f'"{town}",{i},2020-01-31,5\n' for i in range(9))
    sales, others = read(tmp_path, "town,id,sale date,price\n" + rows)
    assert ([sale[3] for sale in sales], others) == ([town] * 9, [])


def test_a_glued_first_value_keeps_its_letters(tmp_path):
    text = ",".join(HEADER) + "".join(f"h{i},2020-01-31,5,a\n" for i in (86, 7, 93))
    assert [sale[0] for sale in read(tmp_path, text)[0]] == ["h86", "h7", "h93"]
