import shutil

import duckdb
import pytest

from pyhousing.running.report.page import report_page
from tests.running.report.browser import chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def report(demo):
    return demo[0] / "output" / "report.html"


@pytest.fixture
def altered(demo, tmp_path):
    """Return a function that gives the report of the demo's warehouse after some SQL."""

    def alter(sql):
        with duckdb.connect(shutil.copy(demo[2].path, tmp_path / "altered.duckdb")) as connection:
            connection.execute(sql)
            (tmp_path / "report.html").write_text(report_page(connection), encoding="utf-8")
        return tmp_path / "report.html"

    return alter
