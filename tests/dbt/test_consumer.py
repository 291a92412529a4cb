"""The package in a user's own project, under the flags and settings that such projects have."""

import re
import shutil
from datetime import date

import duckdb
import pytest

from pyhousing.indices.history.folder import History
from tests.dbt.project import DEEDS
from tests.helpers import ROOT
from tests.indices.history.register import files

pytestmark = pytest.mark.slow

NO_TESTS = ("--exclude-resource-type", "test", "--exclude-resource-type", "unit_test")


def test_the_package_replaces_only_what_it_built(project):
    del project.config["indices"]
    project.models, warehouse = {"deeds": "select * from main.sales"}, project.warehouse

    def change(sql):
        with duckdb.connect(warehouse.path) as connection:
            connection.execute(sql)

    change("""
        create table "Sales" as select date '2020-01-01' as sale_date, -1 as price;
        create view fits as select 1 as mine
    """)
    refused = project.fails("run")
    assert re.search(r"replace main\.(sales, main\.fits|fits, main\.sales), which.*\+schema", refused)
    assert warehouse.tables() == {"Sales": [(date(2020, 1, 1), -1)], "fits": [(1,)]}

    # The first release's tables have no mark. The user's `fits` is not selected, and stays theirs.
    change("""
        alter table sales rename to raw;
        create table sales as select '1' as sale_id, 'a' as property_id, sale_date, price, 2020 as sale_year,
            sale_date as sale_quarter, sale_date as sale_month from raw;
        create table main_pyhousing.int_sales as select *, 1 as _position from sales;
        create table main_pyhousing.housing_vars as select '' as vars, '' as relation
    """)
    project.models["deeds"] = "select sale_date, 5 as price from main.raw"
    project.passes("run", "--select", "+sales")
    assert warehouse.value("select price from sales") == 5

    change("create or replace table sales as select * replace (7 as price) from sales")
    assert "would replace main.sales, which" in project.fails("run", "--select", "+sales")
    assert warehouse.value("select price from sales") == 7


def test_a_failed_fit_stops_a_build_and_keeps_the_last_results(project):
    project.passes("run", "-s", "+dashboard")
    for key, value, message in [
        ("min_holding_days", 999, "No pairs"),
        ("price", "cost", "indices.city.price: there"),
    ]:
        project.config["indices"]["city"][key] = value
        assert f"Fit 'city' failed. {message}" in project.fails("build", "-s", "+dashboard", *NO_TESTS)
        assert (project.latest, project.warehouse.value("select count(*) from price_indices")) == (110, 2)
        assert project.warehouse.value("select status from main_pyhousing.index_fits") == "ok"
    # As released, `dbt run` goes on.
    project.passes("run", "-s", "+fits")
    assert project.warehouse.fit("city")[0] == "failed"


def test_after_a_change_of_vars_a_run_rebuilds_or_refuses(project):
    project.passes("run")
    shutil.copytree(project.folder / "target", project.folder / "state")
    project.config["indices"]["city"]["base_period"] = 2021
    assert "int_index_estimates was built with other vars" in project.fails("run", "-s", "price_indices+")
    assert "int_index_estimates was built with other vars" in project.fails("retry")
    assert "was built with other vars" in project.fails("run", "-s", "state:modified", "--state", "state")
    assert "still hold the results of other vars" in project.passes("run", "-s", "dashboard")
    assert project.latest == 110
    assert "still hold" not in project.passes("run", "-s", "state:modified+", "--state", "state")
    assert project.latest == 100


def test_empty(project):
    project.config["hedonic"] = {"size": {"regressors": ["size"], "group": "property_id"}}
    project.passes("build", "--empty", "--exclude-resource-type", "unit_test")
    tables = project.warehouse.tables()
    assert (tables["sales"], tables["price_indices"], tables["fits"]) == ([], [], [])
    assert "or with --empty" in project.fails("run", "-s", "price_indices")


def test_strict_settings_an_ephemeral_input_and_env_var(project, monkeypatch):
    monkeypatch.setenv("PERIOD", "year")
    project.config["indices"]["city"]["period"] = "{{ env_var('PERIOD') }}"
    project.config["hedonic"] = {"{{ 1/0 }}": {"regressors": ["size"], "group": "property_id"}}
    project.models["deeds"] = "{{ config(materialized='ephemeral') }}" + DEEDS
    # This also shows that no model changes a setting.
    project.output |= {"config_options": {"lock_configuration": True}, "threads": 2}
    project.passes("build", "--warn-error")
    assert project.warehouse.column("select distinct period from price_indices") == ["year"]
    assert (project.latest, project.warehouse.fit("{{ 1/0 }}")[2]) == (110, 40)


def test_a_project_of_views_with_names_like_ours(project):
    project.settings["vars"] |= {
        "sales": 5,
        "cleaning": False,
        "schools": ["a"],
        "hedonic": {"x": 1},
        "base_dir": 3,
    }
    project.models |= {"sales": "select 1 as mine", "stg_sales": "select 2 as mine"}
    ours = {"marts": {"+schema": "housing"}}
    project.settings["models"] = {"+materialized": "view", "pyhousing": ours}
    assert "add `pyhousing: {+materialized: table}`" in project.fails("run")
    ours["+materialized"] = "table"
    project.passes("run")
    assert (project.latest, project.warehouse.value("from sales")) == (110, 1)
    assert "duplicates" in project.warehouse.column("select rule from main_housing.cleaning_funnel")
    notes = project.warehouse.column("select note from main_housing.input_notes")
    assert any("`cleaning` was taken for yours" in note for note in notes)


def test_a_config_error_is_one_sentence(project):
    project.config["indices"]["city"]["perod"] = "year"
    assert "indices.city: unknown key 'perod'. Did you mean 'period'?" in project.fails("run", "-s", "+sales")


def test_a_history_a_stock_homes_and_a_roll_from_the_users_models(project):
    index = {"by": ["kind"], "aggregate": {"stock": {"relation": "ref('stock')"}}, "revision_window": 0}
    project.config["indices"]["city"] |= index
    project.config["valuations"] = {"homes": {"features": ["size"], "homes": {"relation": "ref('listed')"}}}
    project.config["index_history"] = True
    study = {
        "values": {"relation": "ref('roll')"},
        "value": "assessed",
        "as_of": "2020-12-31",
        "index": "city",
    }
    project.config["ratio_studies"] = {"roll": study}
    project.models["roll"] = (
        "select home as property_id, 0.95 * (100 + home) as assessed from range(50) as homes (home)"
    )

    def sell(n_years, rise):
        project.models["deeds"] = f"""
            select home as property_id, make_date(2020 + year, 12, 31) as sale_date, home % 2 as kind,
                50 + home % 7 as size, (100 + home) * (1 + year * {rise} * kind) as price
            from range(40) as homes (home), range({n_years}) as years (year)
        """

    project.models["stock"] = "from (values (0, 3), (1, 1)) as stock (kind, value)"
    project.models["listed"] = "select 'new' as property_id, 53 as size"
    page = (ROOT / "docs" / "dbt.md").read_text(encoding="utf-8")
    (project.folder / "models" / "own_values.py").write_text(re.search(r"(?s)```python\n(.*?)```", page)[1])
    project.models["loan_book"] = "from {{ ref('listed') }}"
    whole = "select round(index_value, 6) from price_indices where fit_name = 'city' and segment = 'all'"
    sell(2, 0.2)
    project.passes("build", "--exclude-resource-type", "unit_test")
    assert project.warehouse.column(whole) == [100, 105]
    assert project.warehouse.column("select ratio from sale_ratios") == pytest.approx([0.95] * 80)
    assert project.warehouse.column("select property_id from property_values where fit_name = 'homes'") == [
        "new"
    ]
    query = "select value, value_low, value_high from {} where fit_name = 'homes'"
    own, published = (
        project.warehouse.array(query.format(name)) for name in ("own_values", "property_values")
    )
    assert own == pytest.approx(published, rel=1e-9)
    project.passes("run", "-s", "int_last_releases+")
    sell(3, 0.4)

    # The old prices changed. No mart is built, and no later model stores them unchecked.
    assert "the var `pyhousing_accept_release: true`" in project.fails("run")
    assert project.warehouse.value("select count(*) from sales") == 80
    assert "have not passed the release's checks" in project.fails("run", "-s", "int_release_rows+")
    project.settings["vars"]["pyhousing_accept_release"] = True
    project.passes("run", "--empty", "-s", "+index_releases")
    assert len(files(project.folder)) == 1

    # Another run adds a release after this one has spliced.
    project.passes("run", "-s", "+int_release_rows", "+runs")
    (first,) = (history := History(project.folder / "index_history")).releases()
    history.add(first.about.model_copy(update={"release": 2}), first.rows())
    assert "Another run added a release" in project.fails("run", "-s", "int_releases")
    project.passes("run", "-s", "int_last_releases+")
    assert project.warehouse.column(whole) == [100, 105, round(105 * (3 + 1.8 / 1.4) / 4, 6)]
    assert project.warehouse.value(
        "select is_accepted from index_releases where release = 3 and fit_name = 'city'"
    )
    project.settings["vars"] |= {"pyhousing_reopen": 2021, "pyhousing_reason": "The rise was wrong"}
    assert "built with other vars" in project.fails("run", "-s", "int_last_releases+")
    project.passes("run", "-s", "+price_indices")
    assert project.warehouse.column(whole)[1] == 110
    shutil.rmtree(history.folder)
    assert "Release 3 was published, but" in project.fails("run", "-s", "int_last_releases+")


def test_a_password_in_the_vars_reaches_no_file(project, monkeypatch):
    monkeypatch.setenv("SECRET", "hunter2")
    project.config["sales"] = {
        "relation": "a",
        "database": "postgresql://me:{{ env_var('SECRET') }}@127.0.0.1:1/b",
    }
    printed = project.fails("run", "-s", "housing_vars")
    assert "set PGPASSWORD" in printed
    assert "hunter2" not in printed
    assert not any(b"hunter2" in path.read_bytes() for path in project.folder.glob("target/*/**/*.sql"))
