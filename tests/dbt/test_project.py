"""Plain dbt, and a project that installs the package, give the tables that `pyhousing run` does."""

import random
import shutil

import duckdb
import pytest
import yaml

from pyhousing.core.resources import DBT_PROJECT
from tests.helpers import BIN, Warehouse, assert_same_tables, build, command

# These say which file or relation the rows came from.
PROVENANCE = ("excluded_sales", "input_notes")


def demo_config(folder, **sales):
    config = yaml.safe_load((folder / "housing.yml").read_text()) | {"base_dir": str(folder)}
    return config | {"sales": config["sales"] | sales}


def shuffled_sales(folder, file, seed):
    header, *rows = (folder / "synthetic_sales.csv").read_text().splitlines(keepends=True)
    random.Random(seed).shuffle(rows)
    file.write_text("".join([header, *rows]))
    return file


@pytest.mark.slow
def test_plain_dbt_builds_the_same_tables_and_its_tests_pass(demo, tmp_path, monkeypatch):
    folder, _, published = demo
    monkeypatch.setenv("PYHOUSING_DATABASE", str(tmp_path / "built.duckdb"))
    options = ["--threads", 2, "--target-path", tmp_path / "target", "--log-path", tmp_path / "logs"]
    variables = yaml.safe_dump(demo_config(folder))
    finished = command(BIN / "dbt", "build", *options, "--vars", variables, cwd=DBT_PROJECT)
    assert finished.returncode == 0, finished.stdout
    assert "unit tests" in finished.stdout
    assert_same_tables(Warehouse(tmp_path / "built.duckdb").tables(), published.tables())


@pytest.mark.slow
def test_an_installed_package_on_one_thread_takes_the_users_model_in_any_order(demo, project):
    folder, _, published = demo
    project.settings["vars"]["pyhousing"] = demo_config(folder, path=None, relation="ref('stg_sales')")
    project.output["config_options"] = {"threads": 1}
    # The name is also one of the package's own.
    project.models = {"stg_sales": f"from '{shuffled_sales(folder, project.folder / 'shuffled.csv', 1)}'"}
    shutil.rmtree(project.folder / "dbt_packages")
    project.passes("deps")
    project.passes("run")
    assert_same_tables(project.warehouse.tables(), published.tables(), but=PROVENANCE)


@pytest.mark.slow
def test_row_order_and_seven_threads_change_only_the_last_digits(demo, tmp_path, monkeypatch):
    folder, _, published = demo
    file, database = shuffled_sales(folder, tmp_path / "shuffled.csv", 7), tmp_path / "own.duckdb"
    with duckdb.connect(database) as connection:
        connection.execute(f"create schema raw; create table raw.deeds as from '{file}'")
    connect = duckdb.connect
    with monkeypatch.context() as patch:
        patch.setattr(duckdb, "connect", lambda *a, **k: connect(*a, **k).execute("set threads = 7"))
        rebuilt = build(
            tmp_path, demo_config(folder, path=None, relation="raw.deeds", database=str(database))
        )
    assert_same_tables(rebuilt.tables(), published.tables(), but=PROVENANCE)


def test_every_mart_and_column_is_documented_with_its_type(demo):
    published = demo[2]
    for name in published.tables():
        (model,) = yaml.safe_load(next(DBT_PROJECT.glob(f"models/marts/*/{name}.yml")).read_text())["models"]
        documented = [
            (column["name"], column["data_type"]) for column in model["columns"] if column["description"]
        ]
        found = [(row[0], row[1].lower()) for row in published.rows(f"describe {name}")]
        assert model["description"]
        assert set(documented) <= set(found) if name == "sales" else documented == found
