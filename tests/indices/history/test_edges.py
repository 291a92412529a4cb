"""Reopenings, withdrawals and failed fits, where they meet a base, a cut input or a wrong file."""

import shutil

import pytest

from pyhousing.errors import ConfigError, FitError, InputError
from pyhousing.indices.history.folder import History
from pyhousing.indices.history.withdrawal import withdraw
from pyhousing.running.run import run
from tests.indices.history.offices import (
    ALL,
    CUT,
    HEDONIC,
    LOCAL,
    WITHOUT_EAST,
    changed,
    deliver,
    failures,
    to_format_1,
)

pytestmark = pytest.mark.slow

TOO_HIGH = changed("price", "price * 1.1", "sale_date >= '2020-07-01' and sale_date < '2021-01-01'")


def test_a_reopening_is_still_checked_and_puts_its_base_back_at_100(tmp_path):
    based = LOCAL | {"base_year": 2020}
    deliver(tmp_path, 6, {"earlier": (LOCAL, ALL), "missing": (LOCAL, ALL), "based": (based, TOO_HIGH)})
    offices = {
        "earlier": (LOCAL, changed("size", "size * 10.76", "region = 'Süd' and year(sale_date) = 2019")),
        "missing": (LOCAL, "from sales where region != 'Ost' or sale_date < '2020-07-01'"),
        "based": (based, ALL),
    }
    with pytest.raises(ConfigError, match=r"nothing to reopen.* from 2021-05-01"):
        deliver(tmp_path, 7, offices, reopen="2021-05", reason="A trial")
    warehouse = deliver(tmp_path, 7, offices, reopen="2020-07", reason="A trial", accept_release=True)
    found = failures(warehouse)
    assert (found.keys(), "old_figures" in found["earlier"], "old_sales" in found["missing"]) == (
        {"earlier", "missing"},
        True,
        True,
    )
    query = (
        "select avg(index_value) from price_indices where fit_name = 'based' and year(period_start) = 2020"
    )
    assert warehouse.column(f"{query} group by segment") == pytest.approx([100] * 4)


def test_withdrawing_the_release_that_set_a_base(tmp_path):
    rebased = LOCAL | {"base_year": 2020}
    deliver(tmp_path, 5, {"hpi": (LOCAL, ALL)})
    deliver(tmp_path, 6, {"hpi": (rebased, ALL), "cut": (LOCAL, ALL)})
    deliver(tmp_path, 7, {"hpi": (rebased, ALL), "cut": (LOCAL, CUT)})
    withdraw(History(tmp_path / "index_history"), 2, "A trial")
    with pytest.raises(ConfigError, match="Release 2 has been withdrawn since the last run"):
        run(tmp_path / "housing.yml", tmp_path / "output", sections=["indices"])
    with pytest.raises(FitError, match="base_year 2019 is not wholly inside"):
        deliver(tmp_path, 8, {"cut": (LOCAL, CUT)})
    warehouse = deliver(tmp_path, 8, {"hpi": (rebased, ALL)})
    query = "select min(period_start)::text from index_revisions where release = 4"
    assert warehouse.value(query) == "2021-05-01"
    query = (
        "select avg(rebased_value) from index_vintages where fit_name = 'hpi' and year(period_start) = 2020"
    )
    assert warehouse.column(f"{query} group by release") == pytest.approx([100] * 4, rel=1e-3)


def test_a_segment_that_left_a_history_of_format_1_is_not_missed_again(tmp_path):
    deliver(tmp_path, 4, {"hpi": (LOCAL, ALL)})
    deliver(tmp_path, 6, {"hpi": (LOCAL, WITHOUT_EAST)}, accept_release=True)
    to_format_1(tmp_path)
    shutil.rmtree(tmp_path / "output")
    assert (
        deliver(tmp_path, 7, {"hpi": (LOCAL, WITHOUT_EAST)}).value("select max(release) from index_releases")
        == 3
    )


def test_a_new_cpi_changes_no_sale_and_a_failed_fit_lets_no_wrong_file_through(tmp_path):
    offices = {"hpi": (HEDONIC | {"outcome": "ln(real_price)", "base_year": 2020}, ALL)}
    config = {"sales": {"path": "sales.parquet", "cpi": {"path": "cpi.csv"}}}
    for rise in (1, 2):
        (tmp_path / "cpi.csv").write_text(
            "date,cpi\n" + "".join(f"{2018 + i},{100 + rise * i}\n" for i in range(4))
        )
        warehouse = deliver(tmp_path, 6, offices, config)
    assert warehouse.rows("select distinct cause, n_changed_sales from index_revisions") == [
        ("other data", 0)
    ]
    too_old = {"hpi": (offices["hpi"][0], "from sales where year(sale_date) < 2020")}
    with pytest.raises(InputError, match="hpi, last_period: The sales end in December 2019"):
        deliver(tmp_path, 7, too_old, config, keep_going=True)
