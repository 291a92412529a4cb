"""Plain dbt, and a project that installs the package, give the tables that `pyhousing run` does."""

import os
import random
import re
from datetime import date

import duckdb
import pytest
import yaml

from pyhousing.core.resources import DBT_PROJECT
from tests.helpers import BIN, Warehouse, assert_same_tables, build, command

# These say which file or relation the rows came from.
PROVENANCE = ("excluded_sales", "input_notes")


def dbt(project, folder, *arguments):
    environment = os.environ | {"PYHOUSING_DATABASE": str(folder / "built.duckdb"), "DO_NOT_TRACK": "1"}
    paths = ["--profiles-dir", DBT_PROJECT, "--log-path", folder / "logs"]
    if arguments[0] != "deps":
        paths += ["--target-path", folder / "target"]
    return command(BIN / "dbt", *arguments, *paths, cwd=project, env=environment)


def demo_config(folder):
    return yaml.safe_load((folder / "housing.yml").read_text()) | {"base_dir": str(folder)}


@pytest.mark.slow
def test_plain_dbt_builds_the_same_tables_and_its_tests_pass(demo, tmp_path):
    folder, _, published = demo
    finished = dbt(
        DBT_PROJECT, tmp_path, "build", "--threads", 2, "--vars", yaml.safe_dump(demo_config(folder))
    )
    assert finished.returncode == 0, finished.stdout
    assert "unit tests" in finished.stdout
    assert_same_tables(Warehouse(tmp_path / "built.duckdb").tables(), published.tables())


def consumer(tmp_path, config):
    project = {"name": "analyst", "profile": "pyhousing", "vars": {"pyhousing": config}}
    (tmp_path / "dbt_project.yml").write_text(yaml.safe_dump(project, sort_keys=False))
    (tmp_path / "packages.yml").write_text(yaml.safe_dump({"packages": [{"local": str(DBT_PROJECT)}]}))
    (tmp_path / "models").mkdir()
    assert dbt(tmp_path, tmp_path, "deps").returncode == 0


@pytest.mark.slow
def test_a_project_that_installs_the_package_feeds_it_its_own_model(demo, tmp_path):
    folder, _, published = demo
    config = demo_config(folder)
    config["sales"] = config["sales"] | {"path": None, "relation": "ref('stg_sales')"}
    consumer(tmp_path, config)
    # The name is also one of the package's own.
    (tmp_path / "models" / "stg_sales.sql").write_text(f"select * from '{folder / 'synthetic_sales.csv'}'")
    finished = dbt(tmp_path, tmp_path, "run")
    assert finished.returncode == 0, finished.stdout
    assert_same_tables(Warehouse(tmp_path / "built.duckdb").tables(), published.tables(), but=PROVENANCE)


@pytest.mark.slow
def test_the_package_replaces_only_what_it_built(tmp_path):
    consumer(tmp_path, {"sales": {"relation": "ref('deeds')"}})
    (tmp_path / "models" / "deeds.sql").write_text("select * from main.sales")
    warehouse = Warehouse(tmp_path / "built.duckdb")

    def change(sql):
        with duckdb.connect(warehouse.path) as connection:
            connection.execute(sql)

    change("""
        create table "Sales" as select date '2020-01-01' as sale_date, -1 as price;
        create view fits as select 1 as mine
    """)
    refused = dbt(tmp_path, tmp_path, "run")
    assert refused.returncode != 0
    assert re.search(r"replace main\.(sales, main\.fits|fits, main\.sales), which.*\+schema", refused.stdout)
    assert warehouse.tables() == {"Sales": [(date(2020, 1, 1), -1)], "fits": [(1,)]}

    # The first release's tables have no mark. The user's `fits` is not selected, and stays theirs.
    change("""
        alter table sales rename to raw;
        create table sales as select '1' as sale_id, 'a' as property_id, sale_date, price, 2020 as sale_year,
            sale_date as sale_quarter, sale_date as sale_month from raw;
        create table main_pyhousing.int_sales as select *, 1 as _position from sales;
        create table main_pyhousing.housing_vars as select '' as vars, '' as relation
    """)
    (tmp_path / "models" / "deeds.sql").write_text("select sale_date, 5 as price from main.raw")
    upgraded = dbt(tmp_path, tmp_path, "run", "--select", "+sales")
    assert upgraded.returncode == 0, upgraded.stdout
    assert warehouse.value("select price from sales") == 5

    change("create or replace table sales as select * replace (7 as price) from sales")
    refused = dbt(tmp_path, tmp_path, "run", "--select", "+sales")
    assert "would replace main.sales, which" in refused.stdout
    assert warehouse.value("select price from sales") == 7


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 7])
def test_row_order_and_threads_change_only_the_last_digits(demo, tmp_path, monkeypatch, threads):
    folder, _, published = demo
    header, *rows = (folder / "synthetic_sales.csv").read_text().splitlines(keepends=True)
    random.Random(threads).shuffle(rows)
    config, database = demo_config(folder), tmp_path / "own.duckdb"
    config["sales"] = config["sales"] | {"path": None, "relation": "raw.deeds", "database": str(database)}
    (tmp_path / "shuffled.csv").write_text("".join([header, *rows]))
    with duckdb.connect(database) as connection:
        connection.execute(f"create schema raw; create table raw.deeds as from '{tmp_path / 'shuffled.csv'}'")
    connect = duckdb.connect
    with monkeypatch.context() as patch:
        patch.setattr(duckdb, "connect", lambda *a, **k: connect(*a, **k).execute(f"set threads = {threads}"))
        rebuilt = build(tmp_path, config)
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
