"""A user's own dbt project, with the package installed."""

import yaml
from dbt.adapters.duckdb import DuckDBConnectionManager
from dbt.cli.main import dbtRunner

from pyhousing.core.resources import DBT_PROJECT
from tests.helpers import Warehouse

DEEDS = """
    select i // 2 as property_id, make_date(2020 + i % 2, 5, 1) as sale_date, 50 + i % 7 as size,
        (100 + i // 2) * (1 + i % 2 / 10) as price
    from range(40) as t (i)
"""
DASHBOARD = "select max(index_value) as latest from {{ ref('pyhousing', 'price_indices') }}"


def dbt(project, *arguments):
    """Run dbt in this process, which saves importing it. Return whether it passed, and what it printed."""
    lines = []
    runner = dbtRunner(callbacks=[lambda event: event.info.level == "debug" or lines.append(event.info.msg)])
    places = ["--project-dir", project, "--profiles-dir", project, "--log-level-file", "none"]
    passed = runner.invoke([*map(str, [*arguments, *places]), "--no-send-anonymous-usage-stats"]).success
    DuckDBConnectionManager.close_all_connections()
    return passed, " ".join(" ".join(lines).split())


class Project:
    def __init__(self, folder):
        self.folder, self.warehouse = folder, Warehouse(folder / "own.duckdb")
        self.config = {
            "sales": {"relation": "ref('deeds')"},
            "indices": {"city": {"method": "bmn", "period": "year"}},
        }
        self.settings = {"name": "analyst", "profile": "own", "vars": {"pyhousing": self.config}}
        self.output = {"type": "duckdb", "path": str(self.warehouse.path)}
        self.models = {"deeds": DEEDS, "dashboard": DASHBOARD}
        for name in ("models", "dbt_packages"):
            (folder / name).mkdir()
        (folder / "dbt_packages" / "pyhousing").symlink_to(DBT_PROJECT)
        (folder / "packages.yml").write_text(yaml.safe_dump({"packages": [{"local": str(DBT_PROJECT)}]}))

    def write(self):
        (self.folder / "dbt_project.yml").write_text(yaml.safe_dump(self.settings, sort_keys=False))
        (self.folder / "profiles.yml").write_text(
            yaml.safe_dump({"own": {"target": "a", "outputs": {"a": self.output}}})
        )
        for name, sql in self.models.items():
            (self.folder / "models" / f"{name}.sql").write_text(sql)

    def dbt(self, *arguments):
        self.write()
        return dbt(self.folder, *arguments)

    def passes(self, *arguments):
        passed, printed = self.dbt(*arguments)
        assert passed, printed
        return printed

    def fails(self, *arguments):
        passed, printed = self.dbt(*arguments)
        assert not passed
        assert "Traceback" not in printed
        return printed

    @property
    def latest(self):
        return round(self.warehouse.value("select latest from dashboard"), 6)
