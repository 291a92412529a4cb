"""Drawing a sample from the sales of a run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pyhousing.core.sqltext import Connection, column_types, is_numeric, quote, scalar
from pyhousing.core.tables import read_arrays
from pyhousing.sales.profiling.places import derived_places
from pyhousing.sales.profiling.sample import Sample, read_columns
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX

# Enough to see a trend to within about 1%, and few enough to take a fraction of a second.
SAMPLE_ROWS = 20_000
DRAWN = "pyhousing_sample"
# A home's sales are drawn together, so that a sample of a large register still has resales.
BY_HOME = "if(property_id is null, hash(sale_date, price), hash(property_id))"
PRICES = ("price", "unit_price", "real_price", "real_unit_price")
# These follow from the date and the price, or only name a row.
_NO_EVIDENCE = ("sale_id", "sale_date", "sale_year", "sale_quarter", "sale_month", *PRICES)


@contextmanager
def drawn_sample(connection: Connection, rows: str, unit: str, more: Sequence[str] = ()) -> Iterator[Sample]:
    """Yield a sample of the `rows` query that does not depend on their order.

    Rows that share the `unit` expression are drawn together. While this is open, the table `DRAWN` has the sample's
    rows in the same order, with the `more` expressions as `_value_0`, `_value_1` and so on.
    """
    one_in = scalar(connection, f"select count(*) from ({rows})") // SAMPLE_ROWS + 1
    types = column_types(connection, rows)
    names = {name: quote(name) for name in types if not name.startswith("_") and name not in _NO_EVIDENCE}
    numbers = {name: sql for name, sql in names.items() if is_numeric(types[name])}
    numbers |= {
        name: quote(NUMERIC_COPY_PREFIX + name) for name in names if NUMERIC_COPY_PREFIX + name in types
    }
    kept = ", ".join(dict.fromkeys(["sale_date", "price", *names.values(), *numbers.values()]))
    values = "".join(f", {sql} as _value_{position}" for position, sql in enumerate(more))
    connection.execute(f"""
        create or replace temp table {DRAWN} as select {kept}{values} from ({rows})
        where hash({unit}) % {one_in} = 0 order by sale_date, price, hash({kept})
    """)
    columns = read_columns(connection, DRAWN, names, numbers)
    columns |= derived_places(connection, DRAWN, list(columns.values()))
    query = f"select sale_date - date '1970-01-01' as day, price from {DRAWN} order by rowid"
    found = read_arrays(connection, query)
    yield Sample(found["day"], found["price"], columns)
    connection.execute(f"drop table {DRAWN}")
