"""An analysis is declared once, and costs nothing to a run that lacks its section."""

import runpy
import sys
from typing import get_args

import jinja2
import pytest
import yaml

from pyhousing.core.analysis import load
from pyhousing.core.resources import DBT_PROJECT
from pyhousing.indices.config import AnyIndex
from pyhousing.running.registry import ANALYSES, MODELS, PLAN_LISTS, models_in
from tests.helpers import ROOT, Warehouse, command, write_config

GENERATED = runpy.run_path(str(ROOT / "scripts" / "write_registry.py"))["files"]()
METHODS = [
    method
    for index in get_args(get_args(AnyIndex)[0])
    for method in get_args(index.model_fields["method"].annotation)
]


def test_the_generated_files_are_current():
    assert [path.name for path, text in GENERATED.items() if path.read_text() != text] == []


def test_all_that_is_declared_exists():
    names = [
        name
        for each in ANALYSES
        for name in [each.planner, each.adds_columns, each.dashboard_choices, *each.plan_steps, *each.reports]
    ]
    assert all(map(load, filter(None, [*names, *PLAN_LISTS.values()])))
    assert {model.name for model in MODELS} == {
        file.stem for file in DBT_PROJECT.glob("models/estimates/*/*.py")
    }
    assert all(
        (DBT_PROJECT / "models" / "marts" / folder).is_dir() for each in ANALYSES for folder in each.marts
    )


def test_only_four_shared_files_name_an_analysis():
    code = [*ROOT.glob("pyhousing/**/*.py"), *DBT_PROJECT.glob("*m*/**/*.*"), ROOT / "pyproject.toml"]
    naming = {
        file.name
        for file in code
        if file.suffix != ".pyc" and file not in GENERATED and "submarket" in file.read_text("utf-8").lower()
        if not {"submarkets", "submarkets.sql", "demo"} & {*file.relative_to(ROOT).parts}
    }
    # That macro lists the tables of version 0.1, and never grows.
    assert naming - {"first_release.sql"} == {"registry.py", "housing.py", "pyproject.toml", "_exposures.yml"}


def enabled(variables):
    """Return the estimating models that their YAML enables, and those that the macros read."""
    jinja = jinja2.Environment(extensions=["jinja2.ext.do"])
    jinja.filters["as_bool"] = bool
    jinja.globals["var"] = variables.get
    in_yaml = {
        model["name"]
        for file in DBT_PROJECT.glob("models/estimates/*/*.yml")
        for model in yaml.safe_load(file.read_text())["models"]
        if jinja.from_string(model["config"]["enabled"]).render() == "True"
    }

    def returning(macro):
        def call(*arguments):
            macro(*arguments)
            return returned.pop()

        return call

    returned, macros = [], {}
    jinja.globals |= {"return": returned.append, "pyhousing": macros}
    text = "".join(
        (DBT_PROJECT / "macros" / f"{name}.sql").read_text() for name in ("registry", "vars", "estimates")
    )
    macros |= {name: returning(macro) for name, macro in vars(jinja.from_string(text).module).items()}
    return in_yaml, set(macros["estimate_models"]())


@pytest.mark.parametrize("method", METHODS)
def test_an_index_enables_only_the_model_of_its_method_whatever_its_name(method):
    config = {"indices": {"hedonic_median_spar": {"method": method}}}
    (model,) = models_in(config)
    assert (
        enabled(config) == enabled({"pyhousing": config, "indices": ["mine"]}) == ({model.name}, {model.name})
    )


def test_a_method_from_the_environment_enables_every_model_that_it_may_need():
    every = {"index_fits", "time_dummy_fits", "simple_index_fits"}
    assert enabled({"indices": {"a": {"method": "{{ env_var('METHOD') }}"}}}) == (every, every)


@pytest.mark.slow
def test_a_run_of_one_index_imports_and_builds_nothing_of_the_other_analyses(tmp_path):
    sales = "property_id,sale_date,price\n" + "".join(
        f"{i // 2},{2020 + i % 2}-05-01,{100 + i}\n" for i in range(20)
    )
    config = write_config(tmp_path, {"indices": {"not_hedonic_or_median": {"method": "bmn"}}}, sales)
    script = f"import sys, pyhousing; pyhousing.run({str(config)!r}); print(*sys.modules)"
    modules = command(sys.executable, "-c", script, check=True).stdout.split()
    others = ["hedonic", "valuation", "ratios", "spatial", "schools", "submarkets", "market", "study"]
    parts = [name.split(".") for name in modules if name.startswith("pyhousing.")]
    loaded = {".".join(each[1:]) for each in parts if each[1] in others and len(each) > 2}
    # Config needs every section's schema, and the plan of an index is also that of a time-dummy regression.
    light = {f"{name}.{module}" for name in others for module in ("analysis", "config")}
    assert loaded - light == {"hedonic.plan", "hedonic.terms", "study.designs"}
    assert not {
        "shapely",
        "lightgbm",
        "scipy.spatial",
        "scipy.optimize",
        "pyhousing.indices.report.history",
    } & {*modules}

    steps = Warehouse(tmp_path / "output" / "housing.duckdb").column("select step from run_steps")
    unused = {file.stem for name in [*others, "history"] for file in DBT_PROJECT.glob(f"models/*/{name}/*")}
    assert "index_fits" in steps
    assert not {*unused, "time_dummy_fits", "simple_index_fits", "int_median_cells"} & {*steps}
