import duckdb
import pyarrow as pa

from pyhousing.sales.profiling.drawing import drawn_sample
from pyhousing.sales.profiling.sample import Resales


def sample_of(sales):
    """A sample and its resales, from columns named as in a run."""
    with duckdb.connect() as connection:
        connection.register("sales", pa.table(sales))
        with drawn_sample(connection, "from sales", "date_and_price") as sample:
            ids = [column for name, column in sample.columns.items() if name == "property_id"]
            return sample, Resales.of(sample, ids)
