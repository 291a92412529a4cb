"""--select, the limits, and what the published file carries for BI tools."""

from datetime import date

import pytest
import yaml

from pyhousing.errors import ConfigError, HousingError
from pyhousing.running.limits import Limits
from pyhousing.running.run import run
from tests.helpers import Warehouse, build, pyhousing, write_config

SALES = "property_id,sale_date,price\n" + "".join(
    f"{i // 2},{2020 + i % 2}-05-01,{100 + 9 * (i % 2) + i}\n" for i in range(20)
)


@pytest.mark.slow
def test_select_rebuilds_one_section_and_keeps_the_rest(tmp_path):
    def config(period, rounds):
        simulation = {"buy_seller_share": 0.5, "rounds": rounds, "replications": 2}
        return {
            "sales": {"derive": {"row": "1.5"}},
            "indices": {period: {"method": "bmn", "period": period}},
            "simulations": {"s": simulation},
        }

    before = build(tmp_path, config("year", 2), SALES).tables()
    path = write_config(tmp_path, config("quarter", 3), SALES)
    published = run(path, tmp_path / "output", sections=["indices"])
    warehouse = Warehouse(published.warehouse)
    assert warehouse.rows("select fit_name, section from fits order by 1") == [
        ("quarter", "indices"),
        ("s", "simulations"),
    ]
    assert warehouse.value("select count(*) from price_indices") == 5
    assert warehouse.tables()["simulation_rounds"] == before["simulation_rounds"]
    assert published.reused_fits == ("s",)
    assert yaml.safe_load(warehouse.value("select config from runs"))["simulations"]["s"]["rounds"] == 2

    write_config(tmp_path, config("quarter", 3), SALES + "99,2020-01-01,5\n")
    with pytest.raises(ConfigError, match="the input changed"):
        run(path, tmp_path / "output", sections=["indices"])


@pytest.mark.slow
def test_limits_reach_duckdb(tmp_path):
    derive = {name: f"current_setting('{name}')::varchar" for name in ("threads", "memory_limit")}
    path = write_config(tmp_path, {"sales": {"derive": derive}}, SALES)
    assert pyhousing("run", path, "--threads", 3, "--memory-limit", "2GiB").returncode == 0
    found = Warehouse(tmp_path / "output" / "housing.duckdb").rows(
        "select distinct threads, memory_limit from sales"
    )
    assert found == [("3", "768.0 MiB")]
    with pytest.raises(HousingError, match="Raise --memory-limit"):
        run(path, tmp_path / "output", limits=Limits("2MB"))
    with pytest.raises(ConfigError, match="such as 4GB"):
        Limits("lots").settings()


def test_descriptions_are_in_the_file(demo):
    assert demo[2].column("select table_name from duckdb_tables() where comment is null") == []
    query = "select distinct table_name from duckdb_columns() where not internal and comment is null"
    assert demo[2].column(query) == ["sales"]


def test_macros(demo):
    warehouse = demo[2]
    query = (
        "select index_value from price_indices where (fit_name, segment, period_start) = ('local_hrs', ?, ?)"
    )
    first, last = (
        warehouse.value(query, "area 003 / flat", day) for day in (date(2016, 4, 1), date(2020, 10, 1))
    )
    # These columns have the names of the index's own, which a careless macro would confuse.
    moved = """select move_price(price, period_start, '2020-12-31', fit_name, in_segment := segment)
        from (values (1000, date '2016-05-05', 'local_hrs', 'area 003 / flat'))
        as t (price, period_start, fit_name, segment)"""
    assert warehouse.value(moved) == pytest.approx(1000 * last / first)
    assert warehouse.rows("select index_at('bmn', '2015-02-01'), index_at('bmn', '1999-01-01')") == [
        (100, None)
    ]
