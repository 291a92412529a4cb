"""`init` and then `run` on synthetic files in the layouts of public registers."""

import pytest

from pyhousing.core.names import tidy_name
from pyhousing.running.config.loading import load_vars
from pyhousing.running.run import run
from pyhousing.starter.write import write_starter
from tests.helpers import Warehouse, drop_valuations
from tests.registers.layouts import REGISTERS

# Korea's direct deals may be ordinary sales, so they are kept, and a control takes up their discount.
MORE_SALES = {"korea": 0.1, "seoul": 0.15}
# A valuation is most of a run's time, so only every fourth layout keeps its own.
VALUED = list(REGISTERS)[::4]


@pytest.mark.slow
@pytest.mark.parametrize("name", REGISTERS)
def test_the_index_is_the_true_one(tmp_path, name):
    truth = REGISTERS[name](tmp_path)
    write_starter(str(truth.path), tmp_path / "housing.yml")
    columns = load_vars(tmp_path / "housing.yml")["sales"]["columns"]
    dates = [tidy_name(column) for column in truth.date_columns]
    assert columns["price"] == tidy_name(truth.price_column)
    assert columns["sale_date"] in (dates, dates[0])

    if name not in VALUED:
        drop_valuations(tmp_path / "housing.yml")
    warehouse = Warehouse(run(tmp_path / "housing.yml", tmp_path / "output").warehouse)
    n_sales = warehouse.value("select count(*) from sales")
    assert -0.01 < n_sales / truth.n_market_sales - 1 < MORE_SALES.get(name, 0.02)
    query = (
        "select year(period_start), avg(ln(index_value)) from price_indices where segment = 'all' group by 1"
    )
    gaps = [level - truth.yearly_log_index[year] for year, level in warehouse.rows(query)]
    assert len(gaps) == len(truth.yearly_log_index)
    assert max(gaps) - min(gaps) < 0.02
