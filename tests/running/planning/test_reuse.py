"""A run fits only what changed, and publishes what a clean run would."""

import shutil

import duckdb
import pytest
import yaml

from pyhousing.core.cleaned_sales import CleanedSales
from pyhousing.core.plan import Expression, SalesFit
from pyhousing.indices.config import HedonicIndex
from pyhousing.indices.plan import plan_time_dummies
from pyhousing.running.run import run
from pyhousing.sales.scope import Scope
from tests.helpers import Warehouse, assert_same_tables, write_config

NONE_FLAGGED = "(select 0 as _position, 1 as _pull)"
SALES = "property_id,sale_date,price,size\n" + "".join(
    f"{i // 2},{2020 + i % 2}-05-01,{100 + 9 * (i % 2) + i},{50 + i % 7}\n" for i in range(20)
)


@pytest.mark.slow
def test_one_changed_fit_of_the_demo(demo, tmp_path):
    folder = shutil.copytree(demo[0], tmp_path / "demo")
    config = yaml.safe_load((folder / "housing.yml").read_text())
    config["indices"]["bmn"]["min_holding_days"] = 400
    # Sums over the scores must not follow their order, even in the last bit, or each school fit would run again.
    header, *scores = (folder / "synthetic_scores.csv").read_text().splitlines(keepends=True)
    (folder / "synthetic_scores.csv").write_text("".join([header, *reversed(scores)]))
    path = write_config(folder, config)
    again, clean = (run(path, folder / name) for name in ("output", "clean"))
    sections = ["hedonic", "indices", "spatial", "submarkets", "simulations", "studies"]
    assert {name for section in sections for name in config[section]} - set(again.reused_fits) == {"bmn"}
    assert clean.reused_fits == ()
    assert_same_tables(Warehouse(again.warehouse).tables(), Warehouse(clean.warehouse).tables())


@pytest.mark.slow
def test_whatever_a_fit_reads_makes_it_run_again(tmp_path):
    listed = tmp_path / "homes.csv"
    config = {
        "indices": {"pairs": {"method": "bmn"}},
        "hedonic": {
            "size": {"regressors": ["size"], "group": "sale_year"},
            "listed": {"where": f"property_id::integer in (select home from '{listed}')"},
        },
        "studies": {"study": {"sizes_from": "size", "replications": 10}},
    }

    def reused(sales=SALES):
        return set(run(write_config(tmp_path, config, sales), tmp_path / "output").reused_fits)

    listed.write_text("home\n1\n2\n")
    assert reused() == set()
    listed.write_text("home\n1\n2\n3\n")
    assert reused() == {"pairs", "size", "study"}
    assert reused(SALES.replace(",56\n", ",57\n")) == {"pairs", "listed"}
    config["studies"]["study"]["replications"] = 11
    (tmp_path / "output" / ".pyhousing" / "fits" / "index_fits.parquet").write_text("damaged")
    assert reused(SALES.replace(",56\n", ",57\n")) == {"listed"}


def test_keys_see_a_segments_label_and_take_a_window():
    def key(flag):
        fit = SalesFit(name="a", method="bmn", outcome_text="", is_log=True, by=by)
        row = f"(1, 1, 1, date '2020-01-01', 1, {flag})"
        sales = f"(from (values {row}) as t (_position, sale_id, property_id, sale_date, price, flag))"
        return fit.checksum(CleanedSales(duckdb.connect(), sales, NONE_FLAGGED))

    by = [Expression(name="flag", sql="flag"), Expression(name="rank", sql="(rank() over (order by price))")]
    assert key("true") != key("1") == key("1::bigint")


def test_a_hedonic_index_depends_on_sales_outside_it_that_part_its_resales():
    scope = Scope(duckdb.connect(), {"price": "DOUBLE", "sale_date": "DATE"})
    fit = plan_time_dummies("a", HedonicIndex(method="hedonic", where="price > 1"), scope)

    def key(home):
        rows = f"(1, 1, 1, date '2020-01-01', 2), (2, 2, {home}, date '2019-01-01', 1)"
        sales = f"(from (values {rows}) as t (_position, sale_id, property_id, sale_date, price))"
        return fit.checksum(CleanedSales(duckdb.connect(), sales, NONE_FLAGGED))

    assert key(1) != key(2)
