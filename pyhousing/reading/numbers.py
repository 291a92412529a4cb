"""Numbers written as text: signs, currencies, thousands and the decimal mark."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyhousing.core.sqltext import Connection, literal, quote, scalar

MISSING = r"(?i)n\.?/?a\.?|nan|null|none|nil|unknown|[-–—?.]+|\\N|[-+]?inf(inity)?|#[a-z0-9/]+[!?]?"

_CURRENCY = (
    r"(?:US|AU|CA|NZ|HK|NT|[ACRS])?\p{Sc}|USD|EUR|GBP|RMB|CNY|JPY|SGD|HKD|AUD|CAD|NZD|CHF|SEK|NOK|DKK|PLN|INR"
)
MONEY_BEFORE = rf"{_CURRENCY}|kr\.?|Rs\.?"
MONEY_AFTER = rf"{_CURRENCY}|kr\.?|zł|Kč|元|円|원"
AREA = r"m2|m²|㎡|平方米|sq\.? ?m|sq\.? ?ft|ft²"
_AFTER = rf"{MONEY_AFTER}|{AREA}|%"
_UNIT = f"{MONEY_BEFORE}|{_AFTER}"
_SAME_UNIT = {
    **dict.fromkeys(["usd", "us$", "sgd", "s$", "aud", "a$", "cad", "c$", "nzd", "hkd", "hk$"], "$"),
    **dict.fromkeys(["rmb", "cny", "jpy", "元", "円", "￥"], "¥"),
    **dict.fromkeys(["m2", "㎡", "平方米", "sqm"], "m²"),
    "eur": "€",
    "gbp": "£",
    "ft²": "sqft",
}

# Enough to tell whether a column's values repeat.
_SAMPLE_ROWS = 20_000

_AMBIGUOUS = r"-?[1-9]\d{0,2}[.,]\d{3}"
_CODE = r"0\d+([.]\d+)?|\d{16,}|[+]\d{9,}"
# Two separators or more, with G between thousands and D as the decimal mark. No slip looks like this.
_GROUPED = r"-?[1-9]\d{0,2}G\d{3}((G\d{3})+(D\d+)?|D\d+)"
_PLAIN_WHOLE = r"-?(0|[1-9]\d{0,14})"
_PLAIN_DECIMAL = r"-?(0\.\d+|[1-9]\d{3,14}\.\d+|[1-9]\d{0,2}\.(\d\d?|\d{4,}))"


def unambiguous(number: str) -> str:
    """Write a true number, as from a spreadsheet cell, so that 1.234 cannot be read as thousands."""
    return number + "0" if re.fullmatch(_AMBIGUOUS, number) else number


def unambiguous_sql(number: str) -> str:
    return f"regexp_replace({number}, '^({_AMBIGUOUS})$', '\\10')"


def _pattern(mark: str) -> str:
    group = "," if mark == "." else "[.]"
    lakhs = rf"[1-9]\d?({group}\d\d)+{group}\d{{3}}"
    whole = rf"\d+|[1-9]\d{{0,2}}(({group}\d{{3}})+|([ ']\d{{3}})+)|{lakhs}"
    return literal(rf"[-+]?(({whole})([{mark}]\d+)?|[{mark}]\d+)([eE][-+]?\d{{1,2}})?")


def _bare(value: str) -> str:
    """Return SQL for the text without its unit, and with any minus sign in front."""
    odd, plain = "０１２３４５６７８９，．－−–’\u202f\u2009", "0123456789,.---'  "
    value = f"translate({value}, {literal(odd)}, {literal(plain)})"
    for pattern, replacement in [
        (rf"^([-(]?) ?(?:{MONEY_BEFORE}) ?", r"\1"),
        (rf" ?(?:{_AFTER})([)]?)$", r"\1"),
        (r"[.,]-$", ""),
        (r"^[(](.*)[)]$|^(.*\d)-$", r"-\1\2"),
    ]:
        value = f"regexp_replace({value}, {literal(pattern)}, {literal(replacement)})"
    return value


def plain_number_sql(value: str, mark: str) -> str:
    """Return SQL for a number's text with a decimal point, and no unit or separators. Other text becomes empty."""
    group = "," if mark == "." else "."
    matched = f"regexp_extract({_bare(value)}, '^(?:' || {_pattern(mark)} || ')$')"
    digits = f"replace(regexp_replace({matched}, '[{group} '']', '', 'g'), ',', '.')"
    plain = r"-?\d+([.]\d+)?" if mark == "." else r"-?\d+"
    return f"case when regexp_full_match({value}, '{plain}') then {value} else {digits} end"


@dataclass(frozen=True)
class Form:
    """The values of one column and file that are written alike."""

    file: str
    # whole, decimal (plain with a point), "." or "," (fits only that mark), either (fits both),
    # "grouped ." or "grouped ,", ambiguous (1.234), code (leading zero or too long), missing or text.
    kind: str
    unit: str
    count: int
    row: int
    example: str

    def fits(self, mark: str) -> bool:
        return self.kind != "text" and self.mark in (mark, None)

    @property
    def mark(self) -> str | None:
        """The decimal mark that these values prove."""
        return {"decimal": ".", ".": ".", ",": ","}.get(self.kind.removeprefix("grouped "))

    def __str__(self) -> str:
        return f"{self.file}, row {self.row}: '{self.example}'"


def counted_values(connection: Connection, rows: str, column: str) -> str:
    """Return a relation of a column's values, with `_file`, their first `_row` and their `_repeats`.

    Where values repeat, it is a table that holds each once, so that the rows are scanned only this one time.
    """
    present = f"from {rows} where {quote(column)} is not null"
    sample = f"select {quote(column)} as _value {present} limit {_SAMPLE_ROWS}"
    if not scalar(connection, f"select count(distinct _value) < count(*) / 4 from ({sample})"):
        return f"(select _file, {quote(column)}, _row, 1 as _repeats {present})"
    table = quote(f"values of {column}")
    distinct = (
        f"select _file, {quote(column)}, min(_row) as _row, count(*) as _repeats {present} group by all"
    )
    connection.execute(f"create or replace temp table {table} as {distinct}")
    return table


def number_forms(connection: Connection, values: str, text: str) -> list[Form]:
    """Return the ways in which numbers are written in `text`, an expression over `counted_values`."""
    value, bare = "_text", _bare("_text")
    plain = f"""case
        when regexp_full_match({value}, '{_PLAIN_WHOLE}') then 'whole'
        when regexp_full_match({value}, '{_PLAIN_DECIMAL}') then 'decimal'
    end"""
    dressed = f"""case
        when regexp_full_match({value}, {literal(MISSING)}) then 'missing'
        when regexp_full_match({value}, {literal(_CODE)}) then 'code'
        when regexp_full_match({bare}, '{_AMBIGUOUS}') then 'ambiguous'
        when regexp_full_match({bare}, '{_GROUPED.replace("G", ",").replace("D", "[.]")}') then 'grouped .'
        when regexp_full_match({bare}, '{_GROUPED.replace("G", "[.]").replace("D", ",")}') then 'grouped ,'
        when regexp_full_match({bare}, {_pattern(".")}) then if(regexp_matches({bare}, '[.,]'), '.', 'either')
        when regexp_full_match({bare}, {_pattern(",")}) then ','
        else 'text'
    end"""

    def tally(kind: str, unit: str, counted: str) -> list[Form]:
        found = connection.execute(f"""
            select _file, _kind, {unit}, sum(_repeats), min(_row), arg_min({value}, _row)
            from (select *, {kind} as _kind from ({counted})) group by all
        """).fetchall()
        return [Form(*row) for row in found]

    present = (
        f"from (select _file, _row, _repeats, {text} as {value} from {values}) where {value} is not null"
    )
    # Most columns hold only plain numbers. The slow patterns see each other value once.
    forms = tally(plain, "''", present)
    if any(form.kind is None for form in forms):
        distinct = f"select _file, {value}, min(_row) as _row, sum(_repeats) as _repeats {present} and {plain} is null"
        unit = f"if(_kind = 'text', '', regexp_extract({value}, {literal(_UNIT)}))"
        forms = [form for form in forms if form.kind] + tally(dressed, unit, f"{distinct} group by all")
    return sorted(forms, key=lambda form: (form.file, form.row))


def proven_mark(forms: Sequence[Form]) -> str | None:
    """Return the decimal mark that nearly all the telling values use."""
    votes: Counter[str] = Counter()
    for form in forms:
        if form.mark:
            votes[form.mark] += form.count
    mark, count = votes.most_common(1)[0] if votes else (None, 0)
    # A lone 250,00 among hundreds like 200,000 is a slip, and must not divide them all by a thousand.
    is_grouped = any(form.kind == f"grouped {mark}" for form in forms)
    needed = 0 if is_grouped else 0.05 * sum(form.count for form in forms if form.kind == "ambiguous")
    return mark if count >= max(0.8 * votes.total(), needed) else None


def units(forms: Sequence[Form]) -> Mapping[str, Form]:
    spelled = {re.sub("[ .]", "", form.unit.lower()): form for form in forms if form.unit}
    return {_SAME_UNIT.get(unit, unit): form for unit, form in spelled.items()}
