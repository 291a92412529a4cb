"""Choosing each text column's type, and the SQL that converts it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from pyhousing.core.names import OWN_COLUMNS
from pyhousing.core.sqltext import LARGEST_EXACT_DOUBLE, Connection, column_types, literal, quote, scalar
from pyhousing.errors import InputError
from pyhousing.reading.dates import date_text_sql, parse_dates
from pyhousing.reading.files import Source
from pyhousing.reading.numbers import (
    MISSING,
    Form,
    counted_values,
    number_forms,
    plain_number_sql,
    proven_mark,
    units,
)
from pyhousing.reading.worded import is_often_text, looks_like_amount_sql, without_words

# Enough to know a column of plain text by.
_SAMPLE_ROWS = 2000
# No digit at all, or digits joined as in a date, a code or a range: by a hyphen, or by several signs.
_NO_NUMBER = re.compile(r"^\D*$|\d(-|[^\w\s]{2,})\d")
# Longer than most units.
_LONG_WORD = re.compile(r"[^\W\d]{5}")
_ISO_DATE = r"\d{4}-\d\d-\d\d([ T]00:00(:00)?)?"


@dataclass(frozen=True)
class Conversion:
    sql: str
    type: str
    # Values that are no number, and became null.
    misfits: Sequence[Form] = ()
    # For a text column that is nearly all numbers: how to read it as one, or why that would be a guess.
    as_number: "Conversion | str | None" = None
    # A word that stood with every number, and was left off.
    unit: str = ""
    # The sign of a currency, an area or a percentage that stood with some of them.
    sign: str = ""

    @property
    def written_unit(self) -> str:
        """The unit in the column's cells, such as `%`, `$` or `kr/m²`, also if it is kept as text."""
        number = self.as_number if isinstance(self.as_number, Conversion) else self
        return number.unit or number.sign


@dataclass(frozen=True)
class ColumnHints:
    """What the config says about the columns."""

    setting: str
    decimal: str | None = None
    # The column of money, in which three decimals are unlikely.
    amount: str | None = None
    numbers: Collection[str] = ()
    texts: Collection[str] = ()


def data_columns(connection: Connection, rows: str) -> dict[str, str]:
    types = column_types(connection, f"from {rows}")
    return {name: kind for name, kind in types.items() if name not in OWN_COLUMNS}


def convert_columns(
    connection: Connection, rows: str, sources: Sequence[Source], hints: ColumnHints
) -> dict[str, Conversion]:
    """Decide every column's type from all its values, so that the order of rows does not matter."""
    types = data_columns(connection, rows)
    detect = not all(source.is_typed for source in sources) or set(types.values()) == {"VARCHAR"}
    conversions = {name: Conversion(quote(name), kind) for name, kind in types.items()}
    conversions |= {name: Conversion(f"{quote(name)}::varchar", "VARCHAR") for name in hints.texts}
    counted = {
        name: counted_values(connection, rows, name)
        for name, kind in types.items()
        if kind == "VARCHAR"
        and name not in hints.texts
        and (name in hints.numbers or _could_be_numeric(connection, rows, name))
    }
    forms = {name: number_forms(connection, values, quote(name)) for name, values in counted.items()}
    worded = {
        name: found
        for name, own in forms.items()
        if (found := without_words(connection, counted[name], quote(name), own))
    }
    forms |= {name: found.forms for name, found in worded.items()}

    def as_number(name: str) -> Conversion:
        text, unit = (worded[name].sql, worded[name].unit) if name in worded else (quote(name), "")
        number = _as_number(connection, counted[name], name, text, forms, sources, hints)
        return replace(number, unit=unit, sign=next(iter(units(forms[name])), ""))

    for name, own in forms.items():
        if name in hints.numbers:
            conversions[name] = as_number(name)
        elif not is_often_text(own):
            try:
                number = as_number(name)
            except InputError as error:
                conversions[name] = replace(conversions[name], as_number=str(error))
                continue
            # `3 ROOM` is a number only where one is asked for.
            is_lossless = not (number.misfits or name in worded) and all(form.kind != "code" for form in own)
            conversions[name] = (
                number if detect and is_lossless else replace(conversions[name], as_number=number)
            )
    for name, conversion in conversions.items():
        if detect and conversion.type == "VARCHAR" and name not in hints.texts:
            conversions[name] = _as_date_or_boolean(connection, rows, name) or conversion
    return conversions


def is_lossy(connection: Connection, rows: str, name: str, number: Conversion) -> bool:
    """Return whether different texts of a column, such as 12.1 and 12.10, become one number."""
    counts = f"count(distinct _as_number) < count(distinct {quote(name)}) filter (_as_number is not null)"
    values = counted_values(connection, rows, name)
    return bool(
        scalar(connection, f"select {counts} from (select *, {number.sql} as _as_number from {values})")
    )


def read_dates(
    connection: Connection, rows: str, column: str, date_format: str | None, setting: str
) -> dict[str, dict[str, date]]:
    """Return the column's readable dates by file and text."""
    texts: dict[str, dict[str, int]] = {}
    if data_columns(connection, rows)[column] == "TIMESTAMP":
        rows = f"(select _file, _row, {quote(column)}::date as {quote(column)} from {rows})"
    for file, text, row in connection.execute(f"""
        select _file, {date_text_sql(quote(column))}, min(_row) from {counted_values(connection, rows, column)}
        group by all order by all
    """).fetchall():
        texts.setdefault(file, {})[text] = row
    return parse_dates(texts, column, date_format, setting)


def _could_be_numeric(connection: Connection, rows: str, name: str) -> bool:
    """Rule out plain text from the first rows, which spares most of a scan."""
    sample = connection.execute(f"""
        select _text, {looks_like_amount_sql("_text")}
        from (select {quote(name)} as _text from {rows} limit {_SAMPLE_ROWS})
    """).fetchall()
    words = [
        value
        for value, is_amount in sample
        if value and (_NO_NUMBER.search(value) or (_LONG_WORD.search(value) and not is_amount))
    ]
    return sum(not re.fullmatch(MISSING, word) for word in words) <= len(sample) / 2


def _as_number(
    connection: Connection,
    rows: str,
    name: str,
    text: str,
    all_forms: Mapping[str, Sequence[Form]],
    sources: Sequence[Source],
    hints: ColumnHints,
) -> Conversion:
    forms = all_forms[name]
    if len(by_unit := units(forms)) > 1:
        examples = "; ".join(map(str, by_unit.values()))
        raise InputError(f"Column '{name}' mixes units: {examples}. Convert them to one.")
    marks = {source.name: _decimal_mark(name, source, all_forms, hints) for source in sources}
    misfits = [form for form in forms if not form.fits(marks[form.file])]
    kinds = {form.kind for form in forms}
    comma_files = [literal(file) for file, mark in marks.items() if mark == ","]
    if kinds <= {"whole", "decimal"} and not misfits:
        plain = text
    elif comma_files:
        plain = f"if(_file in ({', '.join(comma_files)}), {plain_number_sql(text, ',')}, {plain_number_sql(text, '.')})"
    else:
        plain = plain_number_sql(text, ".")
    sql = f"try_cast({plain} as double)"
    has_fraction = f"select true from {rows} where {sql} % 1 != 0 or abs({sql}) > 1e15 limit 1"
    if kinds <= {"whole", "missing"} or not scalar(connection, has_fraction):
        return Conversion(f"({sql})::bigint", "BIGINT", misfits)
    exact = f"try_cast(regexp_extract({plain}, '^([-+]?\\d+)([.]0+)?$', 1) as hugeint)"
    is_not_whole = f"select true from {rows} where {sql} is not null and {exact} is null limit 1"
    is_long = f"select true from {rows} where abs({sql}) >= {LARGEST_EXACT_DOUBLE} limit 1"
    if not scalar(connection, is_not_whole) and scalar(connection, is_long):
        return Conversion(exact, "HUGEINT", misfits)
    return Conversion(sql, "DOUBLE", misfits)


def _decimal_mark(
    name: str, source: Source, all_forms: Mapping[str, Sequence[Form]], hints: ColumnHints
) -> str:
    if hints.decimal:
        return hints.decimal
    own = [form for form in all_forms[name] if form.file == source.name]
    if mark := proven_mark(own):
        return mark
    ambiguous = [form for form in own if form.kind == "ambiguous"]
    doubtful = next(iter(ambiguous or [form for form in own if form.mark]), None)
    if doubtful is None:
        return "."
    if ambiguous and len({form.mark for form in own} - {None}) < 2:
        in_file = [form for forms in all_forms.values() for form in forms if form.file == source.name]
        in_dollars_or_pounds = bool({"$", "£"} & units(own).keys()) and "," in doubtful.example
        mark = proven_mark(all_forms[name]) or proven_mark(in_file)
        mark = mark or ("." if source.separator == "," or in_dollars_or_pounds else None)
        # Prices with three decimals throughout are less likely than a file that mixes conventions.
        if mark and not (name == hints.amount and re.search(rf"[{mark}]\d{{3}}", doubtful.example)):
            return mark
    raise InputError(
        f"{doubtful} in column '{name}' can be read with a decimal point or a decimal comma, and the "
        f"other values do not settle it. Set `{hints.setting}.decimal` to '.' or ','."
    )


def _as_date_or_boolean(connection: Connection, rows: str, name: str) -> Conversion | None:
    value = quote(name)
    if not scalar(connection, f"select true from {rows} where {value} is not null limit 1"):
        return None
    for kind, pattern in [("DATE", _ISO_DATE), ("BOOLEAN", "(?i)true|false")]:
        fits = f"regexp_full_match({value}, '{pattern}') and try_cast({value} as {kind}) is not null"
        if not scalar(connection, f"select true from {rows} where not ({fits}) limit 1"):
            return Conversion(f"{value}::{kind}", kind)
    return None


def is_missing_sql(column: str) -> str:
    return f"coalesce(regexp_full_match({quote(column)}::varchar, {literal(MISSING)}), true)"
