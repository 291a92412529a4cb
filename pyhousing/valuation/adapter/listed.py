"""The model that reads each valuation's list of homes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb

from pyhousing.core.sqltext import Connection, brief, literal
from pyhousing.core.tables import Relation, as_sql
from pyhousing.errors import HousingError, some
from pyhousing.sales.config import Sales
from pyhousing.sales.plain_names import plain_name
from pyhousing.sales.plan import SalesPlan
from pyhousing.valuation.adapter.home_list import HomeReader
from pyhousing.valuation.adapter.rounds import valuation_day
from pyhousing.valuation.plan import ValuationPlan

_NO_ROWS = """
    select null::varchar as fit_name, null::varchar as problem, null::varchar as warning, null::varchar as note,
        null::bigint as position, null::varchar as label, null::varchar[] as id_parts, null::boolean as is_unreadable,
        null::double[] as numbers, null::varchar[] as keys, null::double as east, null::double as north
    where false
"""


def int_listed_homes(
    connection: Connection,
    fits: Sequence[ValuationPlan],
    config: Sales,
    plan: SalesPlan,
    folder: Path,
    relations: Relation,
    kept: Relation,
    sales: Relation,
) -> Relation:
    """Return a row for each home, and one for each problem, warning or note. A problem fails only its own fit."""
    queries, names = [_NO_ROWS], dict(relations.fetchall())
    for number, fit in enumerate(fit for fit in fits if fit.settings.homes):
        table, day = f"listed_homes_{number}", valuation_day(connection, fit, as_sql(kept))
        try:
            reader = HomeReader(connection, fit, config, folder, names.get(fit.name))
            connection.execute(f"create or replace temp table {table} as {reader.query(plan, day)}")
            earlier = f"(select {fit.inputs} from {as_sql(sales)} where sale_date <= date '{day}')"
            own = [f"select {literal(text)} as note" for text in _respell(connection, fit, table, earlier)]
            own += [f"from {table}", *(f"select {literal(text)} as warning" for text in reader.warnings)]
        except HousingError as error:
            own = [f"select {literal(error)} as problem"]
        except duckdb.BinderException as error:
            problem = f"The homes do not have the types of the sales. {brief(error)}"
            own = [f"select {literal(problem)} as problem"]
        queries += [f"select {literal(fit.name)} as fit_name, * from ({each})" for each in own]
    return connection.sql(" union all by name ".join(queries))


def _respell(connection: Connection, fit: ValuationPlan, table: str, sales: str) -> Iterator[str]:
    """Spell as the sales do those values that differ from one of theirs only in case, spaces or leading zeros."""
    folded = r"regexp_replace(lower(regexp_replace(spelling, '[\s_]+', '', 'g')), '^0+(\d+)$', '\1')"
    for position, key in enumerate(fit.keys, 1):
        connection.execute(f"""
            create or replace temp table respellings as
            with known as (select distinct keys[{position}] as spelling from {sales}),
                unknown as (select keys[{position}] as spelling from {table} except from known)
            select written, any_value(meant) as meant
            from (select spelling as written, {folded} as folded from unknown)
            inner join (select spelling as meant, {folded} as folded from known) using (folded)
            group by written having count(*) = 1
        """)
        if found := connection.execute("from respellings order by all").fetchall():
            connection.execute(f"""
                update {table} set keys = keys[:{position - 1}] || [meant] || keys[{position + 1}:]
                from respellings where keys[{position}] = written
            """)
            taken = some((f"{a!r} for {b!r}" for a, b in found), 3)
            yield f"In the homes' {plain_name(key.name)}, took {taken}."
