"""The staging model `input_columns`: all that planning needs to know of the input's values.

It depends only on the input and the `sales` section, so a run with other fits need not scan the rows again.
"""

from typing import NamedTuple

import pyarrow as pa

from pyhousing.core.names import find_name
from pyhousing.core.plan import Expression, Planned
from pyhousing.core.sqltext import Connection, is_numeric, literal, quote, scalar
from pyhousing.core.tables import Relation, columns
from pyhousing.errors import ConfigError
from pyhousing.reading.columns import (
    ColumnHints,
    Conversion,
    convert_columns,
    data_columns,
    is_lossy,
    is_missing_sql,
    read_dates,
)
from pyhousing.reading.dates import date_text_sql
from pyhousing.reading.files import Source
from pyhousing.sales.config import Sales
from pyhousing.sales.inputs import date_names, input_column, numbered_rows, read_sources

_FIXES = {
    "row": "Its fields do not fit the header. Check `sales.separator` and `sales.header`.",
    "sale_date": "Check `sales.columns.sale_date`, or give the pattern in `sales.date_format`, such as '%Y'.",
    "price": "Check `sales.columns.price` and `sales.decimal`.",
}
_DATE = pa.struct(columns(text="_date_column _date_file _date_text", date="_date_value"))


class Survey(Planned):
    # A query for every row of the input.
    rows: str
    sources: list[Source]
    conversions: dict[str, Conversion]
    # Text columns read as numbers in which different texts, such as 12.1 and 12.10, give one number.
    lossy: list[str]
    # Id columns that hold no placeholder such as `n/a`, and no number such as 123.0.
    plain_ids: list[str]
    # For id columns of whole numbers, which are quick to count, the most rows that share an id.
    most_rows_per_id: dict[str, int]
    # The date columns that must be looked up by their text, and SQL for that text.
    written_dates: list[Expression]
    # SQL for what is unreadable in a row, and why the run must stop if too many rows are.
    problem: str
    refusal: str | None
    # The median absolute longitude and latitude, if they are the sales' coordinates.
    degrees: list[float]


class _Tally(NamedTuple):
    """A file's rows, and the first that is unreadable."""

    file: str
    n_rows: int
    n_unreadable: int
    row: int
    problem: list[str]


def input_columns(connection: Connection, sales: Sales, files: Relation, table: Relation) -> Relation:
    """Return one row with the `Survey` as JSON, the meaning of each written date, and the rows' count and checksum."""
    sources, every_row = read_sources(files), numbered_rows(connection, table)
    rows = f"(from ({every_row}) where _skip is null)"
    types = data_columns(connection, rows)
    dates = list(dict.fromkeys(input_column(name, types, "sales.types") for name in date_names(sales)))
    written = {name: days for name in dates if (days := _days(connection, sales, rows, name)) is not None}
    lookup = pa.array([day for days in written.values() for day in days], _DATE)
    declared = {input_column(name, types, "sales.types"): kind for name, kind in sales.types.items()}
    mapped = {
        name: input_column(source, types, f"sales.columns.{name}")
        for name, source in sales.columns.numbers().items()
    }
    numbers = {*mapped.values(), *(name for name, kind in declared.items() if kind == "number")}
    texts = {*dates, *(name for name, kind in declared.items() if kind == "text")} - set(mapped.values())
    hints = ColumnHints("sales", sales.decimal, mapped["price"], numbers, texts)
    conversions = convert_columns(connection, rows, sources, hints)
    for name, source in mapped.items():
        if not is_numeric(kind := conversions[source].type):
            raise ConfigError(f"sales.columns.{name}: '{source}' is {kind}, not a number.")
    conversions |= {name: Conversion(f"{quote(name)}::date", "DATE") for name in dates}
    conversions |= {name: Conversion(f"_date_{i}", "DATE") for i, name in enumerate(written)}
    problem = _problem({"sale_date": dates[0], "price": mapped["price"]}, conversions)
    tallies = _tally(connection, rows, problem, dates[0] if dates[0] in written else None, lookup)
    id_names = [sales.columns.sale_id or "sale_id", *(sales.columns.property_id or ["property_id"])]
    ids = [found for name in id_names if (found := find_name(name, types))]
    survey = Survey(
        rows=every_row,
        sources=sources,
        conversions=conversions,
        lossy=[
            name
            for name, each in conversions.items()
            if types[name] == "VARCHAR" and is_numeric(each.type) and name not in numbers
            if is_lossy(connection, rows, name, each)
        ],
        plain_ids=[name for name in ids if "INT" in types[name] or _is_plain_id(connection, rows, name)],
        most_rows_per_id={name: _most_rows(connection, rows, name) for name in ids if "INT" in types[name]},
        written_dates=[Expression(name=name, sql=date_text_sql(quote(name))) for name in written],
        problem=problem if any(tally.n_unreadable for tally in tallies) else "null::varchar[]",
        refusal=_refusal(sales, tallies) if sales.is_given else None,
        degrees=[
            scalar(connection, f"select median(abs({conversions[mapped[name]].sql})) from {rows}") or 0
            for name in ("longitude", "latitude")
            if name in mapped and "x" not in mapped
        ],
    )
    # Whether a text file's column was loaded as text or as numbers must not change the checksum.
    as_text = "" if all(source.is_typed for source in sources) else "::varchar"
    content = f"select columns(* exclude (_position, _file, _row)){as_text} from {rows}"
    checksum = scalar(connection, f"select sum(hash(_content))::varchar from ({content}) as _content")
    n_rows = sum(tally.n_rows for tally in tallies)
    row = {"survey": [survey.model_dump_json()], "n_rows": [n_rows], "checksum": [checksum or "0"]}
    return connection.from_arrow(
        pa.table(row | {"dates": pa.ListArray.from_arrays([0, len(lookup)], lookup)})
    )


def read_survey(table: Relation) -> Survey:
    return Survey.model_validate_json(table.select("survey").fetchall()[0][0])


def _days(connection: Connection, sales: Sales, rows: str, column: str) -> list[tuple[object, ...]] | None:
    """Return the meaning of each text of a date column, or None if its values already are those dates."""
    by_file = read_dates(connection, rows, column, sales.date_format, "sales")
    days = [(column, file, text, day) for file, own in by_file.items() for text, day in own.items()]
    is_typed = data_columns(connection, rows)[column] in ("DATE", "TIMESTAMP")
    if is_typed and all(text == str(day) for *_, text, day in days):
        distinct = f"select distinct _file, {quote(column)}::date as _day from {rows}"
        if len(days) == scalar(connection, f"select count(_day) from ({distinct})"):
            return None
    return list(days)


def _problem(columns: dict[str, str], conversions: dict[str, Conversion]) -> str:
    """Return SQL for what is unreadable in a row, and its text. An empty value is missing, not unreadable."""
    branches = [
        f"when {conversions[name].sql} is null and not {is_missing_sql(name)} then ['{key}', {quote(name)}::varchar]"
        for key, name in columns.items()
    ]
    return f"case when _malformed is not null then ['row', _malformed] {' '.join(branches)} end"


def _tally(
    connection: Connection, rows: str, problem: str, written_date: str | None, lookup: pa.Array
) -> list[_Tally]:
    if written_date:
        connection.register("date_lookup", pa.Table.from_struct_array(lookup))
        own = (
            f"select *, _date_value as _date_0 from date_lookup where _date_column = {literal(written_date)}"
        )
        rows += f""" left join ({own})
            on _file = _date_file and {date_text_sql(quote(written_date))} = _date_text"""
    found = connection.execute(f"""
        select _file, count(*), count(_problem), min(_row) filter (_problem is not null),
            arg_min(_problem, _row) filter (_problem is not null)
        from (select _file, _row, {problem} as _problem from {rows}) group by _file order by _file
    """).fetchall()
    return [_Tally(*row) for row in found]


def _refusal(sales: Sales, tallies: list[_Tally]) -> str | None:
    if not tallies:
        key = "path" if sales.path else "relation" if sales.relation else "query"
        return f"The input has a header but no rows. Check `sales.{key}`, or fill it again."
    is_default = "max_unreadable" not in sales.model_fields_set
    for file, n_rows, n_unreadable, row, problem in tallies:
        if n_unreadable > max(sales.max_unreadable * n_rows, min(2, n_rows - 1) if is_default else 0):
            return (
                f"{file}: {n_unreadable:,} of {n_rows:,} rows are unreadable. The first is row {row}: "
                f"'{problem[1][:200]}'. {_FIXES[problem[0]]} "
                "To go on without them, raise `sales.max_unreadable`."
            )
    return None


def _most_rows(connection: Connection, rows: str, name: str) -> int:
    counts = f"select count({quote(name)}) as n from {rows} group by {quote(name)}"
    return int(scalar(connection, f"select max(n) from ({counts})") or 0)


def _is_plain_id(connection: Connection, rows: str, name: str) -> bool:
    odd = f"regexp_full_match({quote(name)}::varchar, '\\D*|.*[.]0')"
    return not scalar(connection, f"select true from {rows} where {odd} limit 1")
