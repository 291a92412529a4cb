"""Reading the user's table of the housing stock."""

from collections.abc import Sequence

from pyhousing.core.names import MISSING, find_name, tidy_header
from pyhousing.core.sqltext import Connection, quote
from pyhousing.errors import InputError
from pyhousing.indices.config import Stock
from pyhousing.indices.plan import StockRows
from pyhousing.reading.files import Source
from pyhousing.reading.lookup import lookup_in


def read_stock(
    connection: Connection, stock: Stock, sources: Sequence[Source], by: Sequence[str], setting: str
) -> StockRows:
    header = tidy_header(sources[0].header)
    amount = next(
        (name for name in (stock.value_column, stock.homes_column) if _is_meant(stock, name, header)), None
    )
    if amount is None:
        raise InputError(
            f"{sources[0].name} has no column '{stock.value_column}' or '{stock.homes_column}'. "
            f"Name one with `{setting}.value_column` or `homes_column`."
        )
    has_years = "year_column" in stock.model_fields_set or find_name(stock.year_column, header)
    numbers = [amount, *[stock.year_column] * bool(has_years)]
    table = lookup_in(connection, stock, sources, setting, by, numbers)
    keys = ", ".join(f"coalesce({quote(table.name(name))}, '{MISSING}')" for name in by)
    values = ", ".join(f"{quote(table.name(name))}::double" for name in numbers)
    rows = []
    for file, row, key, size, *year in connection.execute(
        f"select _file, _row, [{keys}], {values} from {table.rows} order by 1, 2"
    ).fetchall():
        if size is None or size < 0 or (year and year[0] not in range(1000, 10_000)):
            needs = f"a {amount} that is not negative" + ", and a year such as 2021" * bool(year)
            raise InputError(f"{file}, row {row}: each row of the stock needs {needs}.")
        rows.append((key, int(year[0]) if year else None, size))
    return StockRows(is_counted=amount != stock.value_column, rows=sorted(rows))


def _is_meant(stock: Stock, name: str, header: Sequence[str]) -> bool:
    """Whether this column holds the amounts. One that the config names wins over one with the default name."""
    named = {getattr(stock, key) for key in stock.model_fields_set & {"value_column", "homes_column"}}
    return name in named if named else bool(find_name(name, header))
