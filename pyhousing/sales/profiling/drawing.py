"""Drawing a sample from the sales of a run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

from pyhousing.core.sqltext import Connection, column_types, is_numeric, quote, scalar
from pyhousing.core.tables import read_arrays
from pyhousing.sales.profiling.places import derived_places
from pyhousing.sales.profiling.sample import Sample, read_columns
from pyhousing.sales.scope import NUMERIC_COPY_PREFIX

# Enough to see a trend to within about 1%, and few enough to take a fraction of a second.
SAMPLE_ROWS = 20_000
DRAWN = "pyhousing_sample"
PRICES = ("price", "unit_price", "real_price", "real_unit_price")
# These follow from the date and the price, or only name a row.
_NO_EVIDENCE = ("sale_id", "sale_date", "sale_year", "sale_quarter", "sale_month", *PRICES)


@contextmanager
def drawn_sample(
    connection: Connection, rows: str, unit: Literal["home", "date_and_price"], more: Sequence[str] = ()
) -> Iterator[Sample]:
    """Yield a sample of the `rows` query that does not depend on their order.

    The rows of a `unit` are drawn together. By home, which needs their `_position`, a sample of a large register
    still has resales. By date and price it has whole deals, but may misstate the level of prices, since thousands of
    sales can share both.

    While this is open, the table `DRAWN` has the sample's rows in the same order, with the `more` expressions as
    `_value_0`, `_value_1` and so on.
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
    is_drawn = _by_home(rows, kept, one_in) if unit == "home" else f"hash(sale_date, price) % {one_in} = 0"
    connection.execute(f"""
        create or replace temp table {DRAWN} as select {kept}{values} from ({rows})
        where {is_drawn} order by sale_date, price, hash({kept})
    """)
    columns = read_columns(connection, DRAWN, names, numbers)
    columns |= derived_places(connection, DRAWN, list(columns.values()))
    query = f"select sale_date - date '1970-01-01' as day, price from {DRAWN} order by rowid"
    found = read_arrays(connection, query)
    yield Sample(found["day"], found["price"], columns)
    connection.execute(f"drop table {DRAWN}")


def _by_home(rows: str, content: str, one_in: int) -> str:
    """Return a condition that draws whole homes and, of the sales with no id, the same share of each date and price."""
    without_id = f"from ({rows}) where property_id is null"
    # A systematic sample: evenly spaced rows of each group, from a random start.
    start = f"hash(hash(sale_date, price)) % {one_in}"
    # Most groups end before their start, and need not be sorted.
    groups = f"select sale_date, price {without_id} group by all having count(*) > {start}"
    drawn = f"""
        select _position from ({without_id}) semi join ({groups}) using (sale_date, price)
        qualify (row_number() over (partition by sale_date, price order by hash({content})) - 1) % {one_in} = {start}
    """
    return f"if(property_id is null, _position in ({drawn}), hash(hash(property_id)) % {one_in} = 0)"
