"""`pyhousing value`: which homes the arguments give, and printing their values."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click
import duckdb
import pyarrow as pa

from pyhousing.cli.printing import WRITERS, printable
from pyhousing.results import Results

_COMPARABLES = "select fit_name, property_id, unnest(comparables, max_depth := 2) from valued"
_QUERIES = {
    "property_values": "select columns(lambda name: name not in ('parts', 'comparables')) from valued",
    "value_parts": "select fit_name, property_id, unnest(parts, recursive := true) from valued",
    "comparable_sales": f"select * exclude (adjustments) from ({_COMPARABLES})",
    "comparable_adjustments": (
        f"select fit_name, property_id, rank, unnest(adjustments, recursive := true) from ({_COMPARABLES})"
    ),
}
# What is shown of one home, for a person to read.
_ONE_HOME = [
    """select property_id, valued_period, round(value) as value, round(value_low) as value_low,
        round(value_high) as value_high, round(error_sd, 3) as error_sd, flag, last_sale_date, last_price
    from valued""",
    f"select part, feature_value, round(amount) + 0 as amount from ({_QUERIES['value_parts']})",
    f"""select sold_property_id as comparable, sale_date, price, round(adjusted_price) as adjusted_price,
        round(gross_adjustment, 3) as gross_adjustment, round(distance) as distance from ({_COMPARABLES})""",
]


def value_and_print(
    arguments: Sequence[str], output: Path, fit: str | None, as_of: str | None, table: str | None, style: str
) -> None:
    homes = _homes(arguments)
    is_for_reading = isinstance(homes, dict) and not table and style == "table"
    with Results(output) as results:
        values = results._values(homes, fit, as_of, is_for_reading or table not in (None, "property_values"))
    for message in values.warnings + values.notes:
        click.echo(printable(message), err=True)
    with duckdb.connect() as connection:
        connection.register("valued", values.table)
        for number, query in enumerate(
            _ONE_HOME if is_for_reading else [_QUERIES[table or "property_values"]]
        ):
            sys.stdout.write("\n" * bool(number))
            found = connection.sql(query)
            batches: pa.RecordBatchReader = found.to_arrow_reader(10_000)
            rows = (
                row for batch in batches for row in zip(*(each.to_pylist() for each in batch), strict=True)
            )
            WRITERS[style](found.columns, rows, sys.stdout)


def _homes(arguments: Sequence[str]) -> str | dict[str, str]:
    """Return a file's name, or one home's columns."""
    if len(arguments) == 1 and ("=" not in arguments[0] or Path(arguments[0]).is_file()):
        return arguments[0]
    home: dict[str, str] = {}
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not (equals and name):
            raise click.UsageError(
                f"Give one file, or one home as NAME=VALUE pairs. '{argument}' is no such pair."
            )
        if name in home:
            raise click.UsageError(f"'{name}' is given twice.")
        home[name] = value
    return home
