"""A history that an earlier version stored opens whole, and goes on."""

import shutil
from pathlib import Path

import pytest
from pyarrow import parquet

from tests.helpers import build
from tests.history.register import FROZEN, known_in

STORED = Path(__file__).with_name("history_format_1")


@pytest.mark.slow
def test_format_1(tmp_path):
    shutil.copytree(STORED, tmp_path / "index_history")
    with (STORED / "release-000001.parquet").open("rb") as file:
        then = parquet.read_table(file)["index_value"].to_pylist()
    warehouse = build(tmp_path, FROZEN, known_in(24))
    assert warehouse.rows("select release, reason from index_releases") == [(1, "first"), (2, "data")]
    assert (
        warehouse.column("select index_value from index_vintages where release = 1 order by period_start")
        == then
    )
    assert warehouse.column("select index_value from price_indices order by period_start")[:15] == then[:15]
