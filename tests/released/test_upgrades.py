"""What earlier releases built opens and upgrades, and their configs keep their rows and numbers."""

import os
import sys

import duckdb
import numpy as np
import pytest

import pyhousing
from pyhousing.core.resources import DBT_PROJECT
from pyhousing.demo.synthetic.homes import town_of_homes
from pyhousing.demo.synthetic.register import clean_register, with_faults
from pyhousing.running.run import run
from tests.dbt.project import dbt
from tests.helpers import BIN, ROOT, Warehouse, command, write_config

pytestmark = pytest.mark.slow

RELEASE = "d5416c3"
CONFIG = {
    "hedonic": {"size": {"regressors": ["ln(floor_area)"], "group": "district"}},
    "indices": {"pairs": {"method": "case_shiller", "base_period": 2019}},
}
RESULTS = ["sales", "excluded_sales", "cleaning_funnel", "coefficients", "price_indices", "property_values"]


def unpacked(release, folder):
    if command("git", "archive", "--output", folder / "code.tar", release, cwd=ROOT).returncode:
        pytest.skip("This copy has no history.")
    command("tar", "xf", "code.tar", cwd=folder, check=True)
    return folder


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpacked(RELEASE, tmp_path_factory.mktemp("released"))


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("PYHOUSING_DATABASE", str(tmp_path / "housing.duckdb"))
    return write_config(tmp_path, CONFIG, with_faults(clean_register(1500, 1), 1)[0])


def assert_same_results(found, expected):
    for name in RESULTS:
        for new, old in zip(found[name], expected[name], strict=True):
            # That release's intervals for homes were too narrow.
            kept = slice(8 if name == "property_values" else len(old))
            assert new[kept] == tuple(
                pytest.approx(cell, rel=1e-9) if isinstance(cell, float) else cell for cell in old[kept]
            )


def dbt_arguments(code, config):
    variables = f"{config.read_text()}base_dir: {config.parent}"
    return [
        "run",
        "--vars",
        variables,
        "--target-path",
        config.parent / code.name,
        "--log-path",
        config.parent,
    ]


def dbt_run(config):
    return dbt(DBT_PROJECT, *dbt_arguments(ROOT, config))


def test_a_published_folder(released, config):
    command(sys.executable, "-m", "pyhousing", "run", config, cwd=released, check=True)
    warehouse = Warehouse(config.parent / "output" / "housing.duckdb")
    before = warehouse.tables()
    assert "sale_flags" not in before
    (config.parent / "housing.duckdb").write_bytes(warehouse.path.read_bytes())

    run(config, config.parent / "output", sections=["indices"])
    assert_same_results(warehouse.tables(), before)
    assert "Flagged sales move it" in warehouse.fit("pairs")[1]
    passed, printed = dbt_run(config)
    assert passed, printed


def test_a_database_that_dbt_built(released, config):
    warehouse = Warehouse(config.parent / "housing.duckdb")
    place = {"cwd": released / "dbt_project", "env": os.environ | {"PYTHONPATH": str(released)}}
    command(BIN / "dbt", *dbt_arguments(released, config), check=True, **place)
    before = warehouse.tables()
    with duckdb.connect(warehouse.path) as connection:
        connection.execute("alter table sales add column mine integer")
    assert "would replace main.sales, which" in dbt_run(config)[1]
    with duckdb.connect(warehouse.path) as connection:
        connection.execute("alter table sales drop column mine")
    passed, printed = dbt_run(config)
    assert passed, printed
    assert_same_results(warehouse.tables(), before)


def test_a_valuation_that_was_published_without_a_model_is_refitted(tmp_path):
    sales = town_of_homes(600, 1, n_months=12).sales
    sales["size"] = np.char.add(sales["size"].astype(int).astype(str), " m2")
    valuations = {"homes": {"features": ["size", "age", "kind"], "by": "area"}}
    config = write_config(
        tmp_path / "own", {"sales": {"columns": {"x": "x", "y": "y"}}, "valuations": valuations}, sales
    )
    command(sys.executable, "-m", "pyhousing", "run", config, cwd=unpacked("fee6d8b", tmp_path), check=True)
    with pyhousing.load(config.parent / "output") as results:
        published = results.table("property_values")
        with pytest.warns(UserWarning, match="published without its model. It was refitted"):
            found = results.value(published.select("property_id"))
    assert found["last_sale_id"].to_list() == published["last_sale_id"].to_list()
    assert (found["value"] / published["value"]).log().abs().median() < 0.015
