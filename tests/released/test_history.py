"""A history that an earlier version stored opens whole, and goes on."""

import shutil
from pathlib import Path

import duckdb
import pytest
from pyarrow import parquet

from pyhousing.results.queries import as_query
from tests.helpers import build
from tests.indices.history.register import FROZEN, files, known_in


@pytest.mark.slow
@pytest.mark.parametrize(("stored", "n_releases"), [("history_format_1", 1), ("history_format_2", 2)])
def test_a_stored_history_goes_on(tmp_path, stored, n_releases):
    """In format 2, release 2 is withdrawn."""
    folder = shutil.copytree(Path(__file__).with_name(stored), tmp_path / "index_history")
    before = files(tmp_path)
    with (folder / "release-000001.parquet").open("rb") as file:
        then = parquet.read_table(file)["index_value"].to_pylist()
    warehouse = build(tmp_path, FROZEN, known_in(24))
    assert before.items() < files(tmp_path).items()
    standing = warehouse.rows("select release, reason from index_releases where not is_withdrawn")
    assert standing == [(1, "first"), (n_releases + 1, "data")]
    assert (
        warehouse.column("select index_value from index_vintages where release = 1 order by period_start")
        == then
    )
    assert warehouse.column("select index_value from price_indices order by period_start")[:15] == then[:15]
    # Fingerprints that were stored then match those of the same sales today.
    assert warehouse.value("select max(n_changed_sales) from index_revisions") == (
        None if n_releases == 1 else 0
    )

    with duckdb.connect(warehouse.path) as connection:
        revised = connection.sql(as_query("latest_revisions")).fetchall()
        connection.execute(
            "alter table index_revisions drop cause; alter table index_releases drop is_withdrawn"
        )
        assert (
            connection.sql(as_query("latest_revisions")).fetchall()
            == [(*row[:-1], None) for row in revised]
            != []
        )
