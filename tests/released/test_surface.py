"""Everything that a release offered is still there."""

import re
from pathlib import Path

import pytest
import yaml

import pyhousing
from pyhousing.core.resources import DBT_PROJECT
from pyhousing.results.queries import named_queries
from tests import helpers
from tests.released.surface import call, items


def arguments(line):
    return re.findall(r"\w+=?", line.partition("(")[2])


@pytest.mark.parametrize("listed", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_a_releases_surface_is_kept(listed):
    released = listed.read_text().splitlines()
    assert {line for line in released if not line.startswith("python")} - set(items()) == set()
    for line in (line for line in released if line.startswith("python")):
        old, new = arguments(line), arguments(call(line.removeprefix("python ").partition("(")[0]))
        # An argument may gain a default, and a new one must have one.
        assert all(now in (then, f"{then}=") for then, now in zip(old, new[: len(old)], strict=True)), line
        assert all(added.endswith("=") for added in new[len(old) :]), line


def test_the_dbt_package_the_command_and_a_run_give_one_version(demo):
    version = pyhousing.__version__
    assert yaml.safe_load((DBT_PROJECT / "dbt_project.yml").read_text())["version"] == version
    assert helpers.pyhousing("--version").stdout.split()[-1] == version
    assert demo[2].value("select version from runs") == version


def test_the_released_columns_and_queries_are_in_a_published_file(demo):
    query = "select concat_ws(' ', table_name, column_name, lower(data_type)) from duckdb_columns()"
    released = [line.split() for line in Path(__file__).with_name("d5416c3.txt").read_text().splitlines()]
    columns = {" ".join([words[1], *words[3:]]) for words in released if words[0] == "column"}
    assert len(columns) > 200
    assert columns <= set(demo[2].column(query))
    assert {words[1] for words in released if words[0] == "query"} <= set(named_queries())
