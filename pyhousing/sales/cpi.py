"""Reading the consumer price index."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from pyhousing.core.sqltext import Connection, quote
from pyhousing.errors import ConfigError, InputError
from pyhousing.numerics.periods import MONTHS, Period, period_number, period_start
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.lookup import read_lookup
from pyhousing.sales.config import Cpi


def read_deflators(connection: Connection, cpi: Cpi, base_dir: Path) -> dict[date, float]:
    """Return, for each month the index covers, what turns a price into base-period money."""
    levels = _monthly(cpi.values or _read_file(connection, cpi, base_dir))
    base = (cpi.base_period or min(levels)).replace(day=1)
    if base not in levels:
        raise ConfigError(
            f"sales.cpi.base_period: the index has no value for {base}. "
            f"It runs from {min(levels)} to {max(levels)}."
        )
    return {month: levels[base] / level for month, level in sorted(levels.items())}


def _read_file(connection: Connection, cpi: Cpi, base_dir: Path) -> dict[date, float]:
    table = read_lookup(connection, cpi, base_dir, "sales.cpi", [cpi.date_column], [cpi.value_column])
    day_column, level_column = table.name(cpi.date_column), table.name(cpi.value_column)
    for misfit in table.conversions[level_column].misfits:
        raise InputError(f"{misfit} in column '{level_column}' is not a number. Correct or empty it.")
    dates, levels = table.dates(day_column), dict[date, float]()
    for file, row, text, level in connection.execute(f"""
        select _file, _row, coalesce({date_text_sql(quote(day_column))}, ''), {quote(level_column)}::double as _level
        from {table.rows} where _level is not null
    """).fetchall():
        day = date(int(text), 1, 1) if re.fullmatch(r"[12]\d{3}", text) else dates.get(file, {}).get(text)
        if day is None or level <= 0:
            raise InputError(
                f"{file}, row {row}: each row of the price index needs a date and a positive level."
            )
        if levels.setdefault(day.replace(day=1), level) != level:
            raise InputError(
                f"{file}, row {row}: a second level for {day:%Y-%m}. Keep one series in the file."
            )
    if not levels:
        raise InputError("The price index has no values. Check `sales.cpi.value_column`.")
    return levels


def _monthly(levels: Mapping[date, float]) -> dict[date, float]:
    """Spread yearly or quarterly levels over their months."""
    periods: tuple[Period, ...] = ("year", "quarter", "month")
    period = next(each for each in periods if len({(day.month - 1) % MONTHS[each] for day in levels}) == 1)
    return {
        period_start(period_number(day, period) * MONTHS[period] + month, "month"): level
        for day, level in levels.items()
        for month in range(MONTHS[period])
    }
