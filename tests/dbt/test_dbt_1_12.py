"""The package and the command work under dbt-core 1.12, which pyproject.toml does not ask for."""

import os
import re
import sys

import pytest

from tests.helpers import BIN, ROOT, Warehouse, command, pyhousing, write_config

pytestmark = pytest.mark.install

# As in docs/dbt.md: dbt-core alone, and then its new dependencies, but for the parser that downloads a binary.
INSTALLS = [["--no-deps", "dbt-core==1.12.*"], ["metricflow", "opentelemetry-api", "python-dotenv"]]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """Environment variables that put 1.12 in front of the installed dbt."""
    folder = tmp_path_factory.mktemp("packages")
    for packages in INSTALLS:
        installed = command(
            sys.executable, "-m", "pip", "install", "--no-compile", "--target", folder, *packages
        )
        assert installed.returncode == 0, installed.stderr
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}


def test_a_users_project_builds_the_package_and_its_tests_pass(project, environment):
    project.config["hedonic"] = {"size": {"regressors": ["size"], "group": "property_id"}}
    project.config["index_history"] = True
    project.write()
    finished = command(BIN / "dbt", "build", "--no-send-anonymous-usage-stats", env=environment)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert "Running with dbt=1.12." in finished.stdout
    assert (project.latest, project.warehouse.fit("size")[2]) == (110, 40)
    assert project.warehouse.column("select release from index_releases") == [1]


def test_the_command_runs_and_stores_a_manifest(tmp_path, environment):
    sales = "property_id,sale_date,price\n" + "".join(
        f"{home},2020-05-01,{100 + home}\n{home},2021-05-01,{1.1 * (100 + home)}\n" for home in range(20)
    )
    config = write_config(tmp_path, {"indices": {"city": {"method": "bmn", "period": "year"}}}, sales)
    finished = pyhousing("run", config, env=environment | {"XDG_CACHE_HOME": str(tmp_path)})
    assert finished.returncode == 0, finished.stderr
    index = Warehouse(tmp_path / "output" / "housing.duckdb").column("select index_value from price_indices")
    assert sorted(index) == pytest.approx([100, 110])
    (manifest,) = tmp_path.glob("pyhousing/*.msgpack")
    assert re.search(rb"dbt_version.1\.12\.", manifest.read_bytes())
