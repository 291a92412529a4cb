"""The model that reads each study's table of values."""

from collections.abc import Sequence
from pathlib import Path

from pyhousing.core.names import MISSING, columns_behind, find_name, tidy_header
from pyhousing.core.sqltext import Connection, literal, quote, scalar
from pyhousing.core.tables import Relation
from pyhousing.errors import ConfigError, HousingError, InputError, pluralised, suggest
from pyhousing.ratios.plan import Breakdown, RatioPlan
from pyhousing.reading.files import Source
from pyhousing.reading.lookup import Lookup, lookup_in
from pyhousing.reading.tables import inspect_table
from pyhousing.sales.config import Sales
from pyhousing.sales.ids import property_id_sql
from pyhousing.sales.scope import Scope, numeric_copy

_NO_ROWS = """
    select null::varchar as fit_name, null::varchar as failure, null::varchar as warning, null::varchar as note,
        null::varchar as property_id, null::double as value, null::double as previous_value, null::varchar[] as labels
    where false
"""


def int_roll_values(
    connection: Connection, fits: Sequence[RatioPlan], sales: Sales, folder: Path, relations: Relation
) -> Relation:
    """Return a row for each home, and one for each message. A failure is only its own study's."""
    queries, resolved = [_NO_ROWS], dict(relations.fetchall())
    for number, fit in enumerate(fits):
        if not fit.settings.values or fit.sensitivity_of:
            continue
        options, setting = fit.settings.values.beside(sales), f"ratio_studies.{fit.name}.values"
        try:
            sources = inspect_table(connection, options, folder, resolved.get(fit.name), [], setting)
            ids, header = _id_columns(fit, sources[0]), tidy_header(sources[0].header)
            amounts = [
                each
                for each in (fit.settings.value, fit.settings.previous_value)
                if find_name(each or "", header)
            ]
            labels = [name for each in fit.by if (name := find_name(each.name, header))]
            table = lookup_in(connection, options, sources, setting, ids + labels, [*filter(None, amounts)])
            own = _read(table, fit, ids, f"roll_values_{number}")
        except HousingError as error:
            own = [f"select {literal(error)} as failure"]
        queries += [f"select {literal(fit.name)} as fit_name, * from ({each})" for each in own]
    return connection.sql(" union all by name ".join(queries))


def _id_columns(fit: RatioPlan, source: Source) -> list[str]:
    """Return the columns that the sales' id is made of or, failing those, `property_id`."""
    header = tidy_header(source.header)
    for names in (fit.id_columns, ["property_id"]):
        if all(found := [find_name(name, header) for name in names]):
            return [*filter(None, found)]
    absent = next(name for name in fit.id_columns if not find_name(name, header))
    raise InputError(
        f"{source.name} has no column '{absent}', by which its values are joined to the sales. "
        f"{suggest(absent, header)} Name its id column as the sales do, or `property_id`."
    )


def _read(table: Lookup, fit: RatioPlan, ids: Sequence[str], name: str) -> list[str]:
    """Store the rows under this name, and return queries for the homes and for the messages."""
    connection, study, setting = table.connection, fit.settings, f"ratio_studies.{fit.name}"
    scope = Scope(
        connection,
        {column: each.type for column, each in table.conversions.items()},
        {column: each.as_number for column, each in table.conversions.items() if each.as_number},
    )
    value = scope.number(study.value, f"{setting}.value")
    previous = scope.number(study.previous_value or "null::double", f"{setting}.previous_value")
    labels = ", ".join(_label(scope, each, f"{setting}.by") for each in fit.by)
    typed = [f"{each.sql} as {quote(column)}" for column, each in table.conversions.items()]
    typed += [f"{each.sql} as {numeric_copy(column)}" for column, each in scope.needed_numbers.items()]
    connection.execute(f"""
        create or replace temp table {name} as
        select _file, _row, {property_id_sql([*map(quote, ids)])} as property_id, {_positive(value)} as value,
            {_positive(previous)} as previous_value, [{labels}]::varchar[] as labels
        from (select _file, _row, {", ".join(typed)} from {table.raw_rows})
    """)
    _refuse_two_values(connection, name, setting)
    homes = f"""
        select property_id, min(value) as value,
            if(min(previous_value) = max(previous_value), min(previous_value), null) as previous_value,
            first(labels order by value, labels) as labels
        from {name} where property_id is not null group by property_id
    """
    n_rows, n_with_id, n_homes = connection.execute(
        f"select count(*), count(property_id), count(distinct property_id) from {name}"
    ).fetchall()[0]
    if not n_homes:
        raise InputError(f"`{setting}.values` has no row with an id in the column '{ids[0]}'.")
    counted = [
        (n_rows - n_with_id, "[row|rows] of `values` [has|have] no id."),
        (
            n_with_id - n_homes,
            "[row|rows] of `values` [repeats|repeat] an id, with no other value for it.",
        ),
    ]
    notes = [pluralised(count, sentence) for count, sentence in counted if count]
    warnings = [*dict.fromkeys(scope.warnings), *_misfits(table, scope, study.value)]
    return [
        homes,
        *(f"select {literal(text)} as note" for text in notes),
        *(f"select {literal(text)} as warning" for text in warnings),
    ]


def _label(scope: Scope, by: Breakdown, setting: str) -> str:
    """Return SQL for a home's group. The table need not have a column that the sales have."""
    try:
        return f"coalesce(try({scope.key(by.name, setting).sql}::varchar), '{MISSING}')"
    except ConfigError:
        if not by.sql:
            raise
        return "null"


def _positive(sql: str) -> str:
    return f"if(isfinite({sql}) and {sql} > 0, {sql}, null)"


def _refuse_two_values(connection: Connection, rows: str, setting: str) -> None:
    doubled = f"select property_id from {rows} where property_id is not null group by 1 having min(value) < max(value)"
    if not (count := scalar(connection, f"select count(*) from ({doubled})")):
        return
    (home, *one), (_, *other) = connection.execute(f"""
        select property_id, value, arg_min(_file || ' row ' || _row, _row) from {rows}
        where property_id = (select min(property_id) from ({doubled})) and value is not null
        group by all order by min(_row) limit 2
    """).fetchall()
    raise InputError(
        f"{pluralised(count, '[home has|homes have]')} more than one value: '{home}' has {one[0]:,.10g} in {one[1]} "
        f"and {other[0]:,.10g} in {other[1]}. Keep one row for each home. If the table holds several rolls, pick one "
        f"with `{setting}.value`, as in if(year = 2024, assessed_value, null)."
    )


def _misfits(table: Lookup, scope: Scope, written: str) -> list[str]:
    read = columns_behind(written, list(table.conversions))
    numbers = {name: scope.needed_numbers.get(name, table.conversions[name]) for name in read}
    return [
        f"{pluralised(sum(form.count for form in each.misfits), '[cell|cells]')} of the column '{name}' cannot be "
        f"read as a number, such as {each.misfits[0]}."
        for name, each in numbers.items()
        if each.misfits
    ]
