"""The model that reads each valuation's list of homes."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from pyhousing.core.sqltext import Connection, brief, literal
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import HousingError
from pyhousing.reading.tables import inspect_table
from pyhousing.sales.config import Sales
from pyhousing.valuation.adapter.home_list import HomeReader
from pyhousing.valuation.adapter.rounds import valuation_day
from pyhousing.valuation.plan import ValuationPlan

_NO_ROWS = """
    select null::varchar as fit_name, null::varchar as failure, null::varchar as warning, null::bigint as position,
        null::varchar as property_id, null::date as day, null::varchar as problem, null::double[] as numbers,
        null::varchar[] as keys, null::double as east, null::double as north, null::varchar as features
    where false
"""


def int_listed_homes(
    connection: Connection,
    fits: Sequence[ValuationPlan],
    sales: Sales,
    folder: Path,
    relations: Relation,
    kept: Relation,
) -> Relation:
    """Return a row for each home, and one for each warning or failure. A failure is only its own fit's."""
    queries, names = [_NO_ROWS], dict(relations.fetchall())
    for number, fit in enumerate(fits):
        if not (options := fit.settings.homes):
            continue
        table, setting = f"listed_homes_{number}", f"valuations.{fit.name}.homes"
        try:
            sources = inspect_table(
                connection, options.beside(sales), folder, names.get(fit.name), [], setting
            )
            reader = HomeReader(connection, fit.description, sources, options, setting)
            query = reader.query(valuation_day(connection, fit, as_sql(kept)), with_features=True)
            connection.execute(f"create or replace temp table {table} as {query}")
            own = [f"from {table}", *(f"select {literal(text)} as warning" for text in reader.warnings)]
        except HousingError as error:
            own = [f"select {literal(error)} as failure"]
        except duckdb.BinderException as error:
            failure = f"The homes do not have the types of the sales. {brief(error)}"
            own = [f"select {literal(failure)} as failure"]
        queries += [f"select {literal(fit.name)} as fit_name, * from ({each})" for each in own]
    return connection.sql(" union all by name ".join(queries))
