"""What the first release built opens and upgrades, and its configs keep their rows and numbers."""

import os
import sys

import duckdb
import pytest

from pyhousing.demo.synthetic.register import clean_register, with_faults
from pyhousing.running.run import run
from tests.helpers import BIN, ROOT, Warehouse, command, write_config

pytestmark = pytest.mark.slow

RELEASE = "d5416c3"
CONFIG = {
    "hedonic": {"size": {"regressors": ["ln(floor_area)"], "group": "district"}},
    "indices": {"pairs": {"method": "case_shiller", "base_period": 2019}},
}
RESULTS = ["sales", "excluded_sales", "cleaning_funnel", "coefficients", "price_indices", "property_values"]


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    if command("git", "archive", "--output", folder / "code.tar", RELEASE, cwd=ROOT).returncode:
        pytest.skip("This copy has no history.")
    command("tar", "xf", "code.tar", cwd=folder, check=True)
    return folder


@pytest.fixture
def config(tmp_path):
    return write_config(tmp_path, CONFIG, with_faults(clean_register(1500, 1), 1)[0])


def assert_same_results(found, expected):
    for name in RESULTS:
        for new, old in zip(found[name], expected[name], strict=True):
            # That release's intervals for homes were too narrow.
            kept = slice(8 if name == "property_values" else len(old))
            assert new[kept] == tuple(
                pytest.approx(cell, rel=1e-9) if isinstance(cell, float) else cell for cell in old[kept]
            )


def dbt_run(code, config, database):
    variables = f"{config.read_text()}base_dir: {config.parent}"
    paths = ["--target-path", config.parent / code.name, "--log-path", config.parent]
    environment = os.environ | {"PYTHONPATH": str(code), "PYHOUSING_DATABASE": str(database)}
    return command(BIN / "dbt", "run", "--vars", variables, *paths, cwd=code / "dbt_project", env=environment)


def test_a_published_folder(released, config):
    command(sys.executable, "-m", "pyhousing", "run", config, cwd=released, check=True)
    warehouse = Warehouse(config.parent / "output" / "housing.duckdb")
    before = warehouse.tables()
    assert "sale_flags" not in before
    own_copy = config.parent / "housing.duckdb"
    own_copy.write_bytes(warehouse.path.read_bytes())

    run(config, config.parent / "output", sections=["indices"])
    assert_same_results(warehouse.tables(), before)
    assert "Flagged sales move it" in warehouse.fit("pairs")[1]
    rebuilt = dbt_run(ROOT, config, own_copy)
    assert rebuilt.returncode == 0, rebuilt.stdout


def test_a_database_that_dbt_built(released, config):
    warehouse = Warehouse(config.parent / "housing.duckdb")
    assert dbt_run(released, config, warehouse.path).returncode == 0
    before = warehouse.tables()
    with duckdb.connect(warehouse.path) as connection:
        connection.execute("alter table sales add column mine integer")
    assert "would replace main.sales, which" in dbt_run(ROOT, config, warehouse.path).stdout
    with duckdb.connect(warehouse.path) as connection:
        connection.execute("alter table sales drop column mine")
    upgraded = dbt_run(ROOT, config, warehouse.path)
    assert upgraded.returncode == 0, upgraded.stdout
    assert_same_results(warehouse.tables(), before)
