"""A run does no work twice, and never serves what a changed byte, setting or version has outdated."""

import os
import re
import shutil

import pytest

from pyhousing.core import resources
from pyhousing.errors import FitError
from pyhousing.running import keys as keys_module
from pyhousing.running.config.loading import load_vars, parse_config
from pyhousing.running.keys import run_keys
from pyhousing.running.run import run
from tests.helpers import Warehouse, assert_same_tables, write_config

SALES = "property_id,sale_date,price,size\n" + "".join(
    f"{i // 2},{2020 + i % 2}-05-01,{100 + 9 * (i % 2) + i},{50 + i % 7}\n" for i in range(40)
)
CONFIG = {"indices": {"yearly": {"method": "bmn", "period": "year"}}}
SCHOOLS = {"zones": {"path": "zones.shp", "name": "school"}, "quality_column": "size"}
READING = {"input_rows", "input_columns", "stg_stored_sales"}
CLEANING = {"int_flags", "int_pairs"}


def keys(folder, config=CONFIG, sales=SALES):
    variables = load_vars(write_config(folder, config, sales))
    return run_keys(parse_config(variables, "config"), variables)


def test_any_changed_byte_changes_the_keys_even_with_the_size_and_time_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(keys_module, "_PIECE_BYTES", 100)
    first = keys(tmp_path)
    assert (keys(tmp_path).sales, keys(tmp_path).run) == (first.sales, first.run)
    found = [first]
    for place in (0, 99, 100, len(SALES) - 1):
        write_config(tmp_path, CONFIG, SALES[:place] + "x" + SALES[place + 1 :])
        os.utime(tmp_path / "sales.csv", ns=(0, first.stamps[tmp_path / "sales.csv"][1]))
        found.append(keys(tmp_path, CONFIG | {"sales": {"path": "sales.csv"}}, None))
    assert len({each.sales for each in found}) == len({each.run for each in found}) == 5
    assert (first.still_hold(), found[-1].still_hold()) == (False, True)


@pytest.mark.parametrize(
    ("settings", "file"),
    [
        ({"sales": {"cpi": {"path": "cpi.csv"}}}, "cpi.csv"),
        ({"schools": {"elementary": SCHOOLS}}, "zones.dbf"),
        ({"schools": {"elementary": SCHOOLS | {"crosswalk": "names.csv"}}}, "names.csv"),
        ({"valuations": {"homes": {"features": ["size"], "homes": "homes.csv"}}}, "homes.csv"),
        ({"index_history": "."}, "withdrawal-000001.json"),
    ],
)
def test_every_other_input_is_in_the_runs_key(tmp_path, settings, file):
    (tmp_path / "zones.shp").touch()

    def key(text):
        (tmp_path / file).write_text(text)
        return keys(tmp_path, settings).run

    assert key("one") == key("one") != key("two")


def test_a_new_file_under_a_glob_changes_the_keys(tmp_path):
    config = {"sales": {"path": "*.csv"}}
    before = keys(tmp_path, config).sales
    (tmp_path / "more.csv").write_text(SALES)
    assert keys(tmp_path, config).sales != before


def test_a_librarys_version_changes_the_keys(tmp_path, monkeypatch):
    def with_library(name):
        (tmp_path / name / f"{name}.dist-info").mkdir(parents=True)
        with monkeypatch.context() as patch:
            patch.syspath_prepend(tmp_path / name)
            patch.setattr(keys_module, "code_digest", resources.code_digest.__wrapped__)
            return keys(tmp_path)

    old, new = with_library("solver-1.0"), with_library("solver-1.1")
    assert (old.sales == new.sales, old.run == new.run) == (False, False)


@pytest.mark.parametrize(
    ("expression", "is_repeatable"),
    [
        ("year(sale_date) + ln(size) > date_diff('day', sale_date, date '2020-01-01')", True),
        ("sale_date < current_date", False),
        ("sale_date < TODAY()", False),
        ("sale_date < ago(interval 1 year)", False),
        ("age(sale_date::timestamp) > interval 1 year", False),
        ("random() < 0.5", False),
        ("size in (from 'sizes.csv')", False),
    ],
)
def test_nothing_is_kept_for_an_expression_that_can_change_by_itself(tmp_path, expression, is_repeatable):
    found = keys(tmp_path, {"sales": {"where": expression}})
    assert (bool(found.sales), bool(found.run)) == (is_repeatable, is_repeatable)


def test_nothing_is_kept_of_a_database(tmp_path):
    found = keys(tmp_path, {"sales": {"relation": "sales", "database": "mine.duckdb"}}, None)
    assert (found.sales, found.run) == (None, None)


@pytest.mark.slow
def test_a_run_builds_only_what_has_changed(tmp_path):
    output = tmp_path / "output"
    warehouse = Warehouse(output / "housing.duckdb")

    def steps(config, sales=SALES):
        published = run(write_config(tmp_path, config, sales), output)
        return set() if published.is_unchanged else set(warehouse.column("select step from run_steps"))

    assert READING | CLEANING <= steps(CONFIG)
    assert steps(CONFIG) == set()
    more = {"indices": CONFIG["indices"] | {"by_size": {"method": "bmn", "by": "size > 52"}}}
    assert (READING | CLEANING).isdisjoint(built := steps(more))
    assert "price_indices" in built
    clean = Warehouse(run(tmp_path / "housing.yml", tmp_path / "clean").warehouse)
    assert_same_tables(warehouse.tables(), clean.tables())
    assert warehouse.value(f"select count(*) from '{output}/parquet/sales.parquet'") == 40


@pytest.mark.slow
def test_no_change_is_served_stale(tmp_path):
    output = tmp_path / "output"
    warehouse = Warehouse(output / "housing.duckdb")

    def built(config, sales=SALES):
        run(write_config(tmp_path, config, sales), output)
        stored = f"select sum(price) from '{output}/parquet/sales.parquet'"
        total = warehouse.value("select sum(price) from sales")
        assert not (output / "parquet" / "sales.parquet").exists() or warehouse.value(stored) == total
        return total, set(warehouse.column("select step from run_steps"))

    total, _ = built(CONFIG)
    # A failed run keeps the sales, and a cleaning rule cleans them again without reading them.
    with pytest.raises(FitError):
        built({"indices": {"none": {"method": "bmn", "min_holding_days": 999}}})
    found, steps = built(config := CONFIG | {"cleaning": {"bounds": {"price": {"min": 101}}}})
    assert (found, READING & steps, CLEANING & steps) == (total - 100, set(), CLEANING)

    (output / "parquet" / "sales.parquet").write_text("damaged")
    (kept,) = (output / ".pyhousing" / "sales").iterdir()
    kept.write_text("damaged")
    assert built(config)[0] == total - 100

    assert built(config, sales := SALES.replace(",110,", ",111,", 1))[0] == total - 99

    def findings():
        return re.findall("<li.*</li>", (output / "report.html").read_text("utf-8").partition("<script")[0])

    with_sales = findings()
    assert built(config | {"publish": {"omit": "sales", "parquet": False}}, sales)[0] is None
    assert list((output / "parquet").iterdir()) == []
    assert findings() == with_sales != []
    shutil.rmtree(output / ".pyhousing" / "fits")
    assert built(config, sales)[0] == total - 99
