"""Many offices in one synthetic file, each with an index of its own, so that one run tries many deliveries."""

import duckdb
import pyarrow as pa
from pyarrow import parquet

from pyhousing.indices.history.files import FIGURES, write_release
from pyhousing.indices.history.folder import History
from pyhousing.indices.history.plan import ReleaseOptions
from pyhousing.running.run import run
from tests.helpers import Warehouse, write_config

# Three regions with 60 sales a month each, which arrive up to 40 days late. Homes sell three times.
REGISTER = """
    select i % 2400 as property_id, date '2018-07-01' + (hash(i, 1) % 1200)::int as sale_date,
        ['Nord', 'Ost', 'Süd'][1 + i % 3] as region, (50 + hash(property_id, 2) % 100)::double as size,
        round(3000 * size * exp((sale_date - date '2018-07-01') / 5000 + i % 3 / 5 + hash(i, 4) % 1000 / 5000)) price,
        (hash(i, 3) % 40)::int as delay, i
    from range(7200) as t (i)
"""
HEDONIC = {"method": "hedonic", "period": "month", "regressors": ["ln(size)"], "value_properties": False}
LOCAL = HEDONIC | {"by": ["region"], "aggregate": True, "base_year": 2019, "revision_window": 2}
PAIRS = {"method": "bmn", "period": "month", "value_properties": False, "revision_window": 2}


def changed(column, value, where="true"):
    return f"select * replace (if({where}, {value}, {column}) as {column}) from sales"


ALL = "from sales"
CUT = "from sales where sale_date >= '2020-02-10'"
WITHOUT_EAST = "from sales where region != 'Ost'"
IN_THOUSANDS = changed("price", "price / 1000", "region = 'Süd' and year(sale_date) = 2021")


def deliver(folder, month, offices, config=None, keep_going=False, **release):
    """Run on what is known by the 15th of a month of 2021. `offices` gives each one's index and change to the sales."""
    known = f"from ({REGISTER}) where sale_date + delay <= make_date(2021, {month}, 15)"
    parts = [f"select '{name}' as office, * from ({change})" for name, (_, change) in offices.items()]
    sales = duckdb.sql(f"with sales as ({known}) {' union all '.join(parts)}").to_arrow_table()
    folder.mkdir(exist_ok=True)
    parquet.write_table(sales, folder / "sales.parquet")
    settings = {
        "sales": {"path": "sales.parquet", "columns": {"property_id": ["office", "property_id"]}},
        "cleaning": False,
        "indices": {name: _of_office(name, index) for name, (index, _) in offices.items()},
        "index_history": True,
    }
    file = write_config(folder, settings | (config or {}))
    return Warehouse(run(file, folder / "output", keep_going, release=ReleaseOptions(**release)).warehouse)


def _of_office(name, index):
    """A repeat-sales index has no `where`, so the others' sales get no price."""
    if "hedonic" in index["method"]:
        return index | {"where": f"office = '{name}'"}
    return index | {"price": f"if(office = '{name}', price, null)"}


def failures(warehouse, release=2):
    found = {}
    query = "select fit_name, check_name, detail from release_checks where release = ? and not passed"
    for name, check, detail in warehouse.rows(query, release):
        found.setdefault(name, {})[check] = detail
    return found


def figures(warehouse, name, where="true"):
    query = f"""
        select * exclude (fit_name) from price_indices
        inner join (select * exclude (flag) from index_returns) using (fit_name, segment, period_start)
        left join (select * exclude (level) from index_contributions) using (fit_name, segment, period_start)
        where fit_name = ? and {where} order by segment, period_start
    """
    return warehouse.rows(query, name)


def to_format_1(folder):
    """Rewrite a history as the first format had it."""
    for release in History(folder / "index_history").releases():
        about = release.about.model_copy(update={"format": 1, "indices": {}, "delivered": []})
        write_release(release.file, about, pa.table(release.figures(FIGURES.names)))
