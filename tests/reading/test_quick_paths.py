"""DuckDB's readers, typed or not, give the rows that reading line by line in Python gives."""

import math
import random
import re
from datetime import date, timedelta

import duckdb
import pyarrow as pa
import pytest
from pyarrow import parquet

from pyhousing.reading import encoding, lines, loading
from pyhousing.reading.config import FileOptions
from pyhousing.reading.files import inspect_files

ODD_LINES = [
    *("", "  ", ",,,", "Total,,5,", "Total: 5", "# a comment", "id,day,price,town", "(9 rows)", ",,EUR,"),
    *(
        "1,2020-01-01,250,000,a",
        "1,2020-01-01,5,a,",
        "1,2020-01-01,5",
        '1,2020-01-01,"5,a',
        '1,2020-01-01,5,"a\nb"',
    ),
    *(
        "007,2020-01-01,5,a",
        "-0,2021-02-29,+5, é ",
        '"1","2020-02-29","",""',
        "1,,5,a",
        "a,,5,a",
        "1,May 2020,1e3,",
    ),
]


def loaded(folder):
    """Return every row as text, and the columns' types."""
    with duckdb.connect(config={"threads": 1}) as connection:
        sources = inspect_files(connection, FileOptions(path=["*.csv"]), folder, ["day", "price"], "sales")
        connection.execute(
            f"create table t as {loading.unnumbered_rows(connection, sources, 'day', 'price', 'sales', ['day'])}"
        )
        rows = connection.sql(loading.numbered(connection, "t"))
        cells = (
            "if(_skip is null, [_malformed, id::varchar, day::varchar, price::varchar, town::varchar], null)"
        )
        return sorted(rows.select(f"_file, _row, _position, _skip, {cells}").fetchall()), rows.select(
            "id, day"
        ).types


def write(path, extra, ending="\n", seed=0):
    rows = [f"{i},2020-01-{i + 1:02},{100 * i},town {i}" for i in range(20)]
    draw = random.Random(seed)
    for line in extra:
        rows.insert(draw.choice([0, len(rows), draw.randrange(len(rows))]), line)
    # Blank lines at the very end get a note from one reader only.
    path.write_bytes(ending.join(["id,day,price,town", *rows, "9,2020-01-01,9,z"]).encode())


@pytest.mark.parametrize("seed", range(len(ODD_LINES) + 4))
def test_every_reader_gives_the_same_rows(tmp_path, monkeypatch, seed):
    draw = random.Random(seed)
    for name in "ab":
        extra = ODD_LINES[seed : seed + 1] or draw.choices(ODD_LINES[:12], k=5)
        write(tmp_path / f"{name}.csv", extra, draw.choice(["\n", "\r\n"]), draw.random())
    # Small blocks put the odd lines beyond the sample.
    monkeypatch.setattr(encoding, "_BLOCK_BYTES", 150)
    quick = loaded(tmp_path)
    monkeypatch.setattr(loading, "plain_scan", lambda *_: None)
    monkeypatch.setattr(loading, "native_scan", lambda *_: None)
    monkeypatch.setattr(loading, "MOST_ODD_LINES", 0)
    assert quick == loaded(tmp_path)


@pytest.mark.parametrize(
    ("extra", "unused"),
    [
        (["1,,5,a"], "native_scan"),
        (["", "Total: 5", "Total,,5,", "1,2020-01-01,250,000,a"], "tolerant_batches"),
    ],
)
def test_a_few_odd_lines_do_not_slow_the_rest(tmp_path, monkeypatch, extra, unused):
    write(tmp_path / "a.csv", extra)
    monkeypatch.delattr(loading, unused)
    rows, types = loaded(tmp_path)
    assert (len(rows), types) == (21 + len(extra), ["BIGINT", "DATE"])


def test_a_line_too_long_for_duckdb_is_still_read(tmp_path):
    write(tmp_path / "a.csv", ["1,2020-01-01,5," + "a" * 2_100_000])
    assert max(len(cells[-1]) for *_, cells in loaded(tmp_path)[0]) == 2_100_000


def test_the_pattern_of_dates_holds_the_days_of_two_centuries_and_no_others():
    texts = (
        f"{year}-{month:02}-{day:02}"
        for year in range(1899, 2101)
        for month in range(14)
        for day in range(33)
    )
    days = [str(date(1900, 1, 1) + timedelta(n)) for n in range((date(2100, 1, 1) - date(1900, 1, 1)).days)]
    assert list(filter(re.compile(lines.EXACT_TEXTS["date"]).fullmatch, texts)) == days


def test_parquet_values_that_are_not_finite_are_missing(tmp_path):
    table = pa.table(
        {"day": [date(2020, 1, 1)] * 3, "price": [1.5, None, 2], "size": [math.nan, math.inf, 3]}
    )
    parquet.write_table(table, tmp_path / "a.parquet")
    with duckdb.connect() as connection:
        sources = inspect_files(connection, FileOptions(path=["a.parquet"]), tmp_path, [], "sales")
        rows = connection.sql(loading.parquet_rows(connection, sources)).select("price, size")
        assert rows.fetchall() == [(1.5, None), (None, None), (2, 3)]
