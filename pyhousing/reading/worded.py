"""Numbers with words around them, such as `slutpris 3 770 000 kr`, `59 m² 2 rum` or `$1.2M`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyhousing.core.sqltext import Connection, literal
from pyhousing.reading.numbers import AREA, MISSING, MONEY_AFTER, MONEY_BEFORE, Form, number_forms, units

# A way of writing must hold for this share of a column's values.
_MOST = 0.8
# Up to this many letters are a unit. More may be a street's name, so the numbers must then look like amounts.
_LONGEST_UNIT = 8
# A longer text is prose, whose numbers may be of anything.
_LONGEST_TEXT = 60

# By their powers of ten. `mil` is left out, as it is a thousand in Spanish and a million in English.
_MULTIPLIERS = {
    3: "k|thousand|tys|tsd|тыс",
    4: "万|萬|만",
    5: "lakhs?|lacs?",
    6: "millions?|mln|mio|milj|mill|mn|m|млн",
    7: "crores?|cr",
    8: "億|亿|억",
    9: "billions?|bn",
}
_MULTIPLIER = rf"(?i:{'|'.join(_MULTIPLIERS.values())})\.?"
_NUMBER = r"(?:\d{1,3}(?: \d{3})+(?:[.,]\d+)?|\d(?:[\d.,']*\d)?)"
# Short forms in Chinese. Unlike those in AREA, they do not make a column numeric unasked.
_SQUARE_METRES = "平方公尺|平米|平"
# For money and for areas: a number with its unit, and what may follow it. After `$450`, a word could be `weekly`.
_QUANTITIES = [
    (rf"(?:{MONEY_BEFORE}) ?{_NUMBER}(?: ?{_MULTIPLIER})?", r" *(?:$|[(|;·]|[,.](?: |$))"),
    (rf"{_NUMBER} ?(?:{_MULTIPLIER} ?)?(?:{MONEY_AFTER})", r"(?:$|[,;.|)]| +[^/ ])"),
    (rf"{_NUMBER} ?(?:{AREA}|{_SQUARE_METRES})", r"(?:$|[,;.|)]| )"),
]
_AMOUNT = "|".join([*(quantity for quantity, _ in _QUANTITIES), r"\d[ .,']\d{3}\b|\d00\b"])


@dataclass(frozen=True)
class Worded:
    # SQL for the text without its words.
    sql: str
    unit: str
    forms: list[Form]


def looks_like_amount_sql(text: str) -> str:
    """Return SQL for whether a short text has a number with a unit, with thousands or in hundreds, as no house's is."""
    return f"(length({text}) <= {_LONGEST_TEXT} and regexp_matches({_spaced(text)}, {literal(_AMOUNT)}))"


def is_often_text(forms: Sequence[Form]) -> bool:
    return _n_texts(forms) >= 0.2 * sum(form.count for form in forms if form.kind != "missing")


def without_words(connection: Connection, counted: str, text: str, forms: Sequence[Form]) -> Worded | None:
    """Return the reading that makes numbers of most of a column, if it makes more than these plain `forms` do."""
    best = None
    for sql, unit in _readings(connection, counted, text, is_often_text(forms)) if _n_texts(forms) else ():
        own = number_forms(connection, counted, sql)
        if _n_texts(own) < _n_texts(best.forms if best else forms) and (unit or not is_often_text(own)):
            best = Worded(sql, unit or next(iter(units(own)), ""), own)
            if not _n_texts(own):
                break
    return best


def _n_texts(forms: Sequence[Form]) -> int:
    return sum(form.count for form in forms if form.kind == "text")


def _readings(connection: Connection, counted: str, text: str, is_worded: bool) -> Iterator[tuple[str, str]]:
    """Yield SQL for each way to take the words off, and the unit that is taken off with them."""
    spaced = _spaced(text)
    values = f"""(
        select {_spaced("_text")} as _text, _repeats
        from (select {text} as _text, sum(_repeats) as _repeats from {counted} group by all)
        where not regexp_full_match(_text, {literal(MISSING)})
    )"""
    shared = _shared_words(connection, values) if is_worded else None
    if shared:
        yield _between_sql(spaced, *shared), _unit(*shared)
    shares = [
        f"coalesce(sum(_repeats) filter (regexp_matches(_text, {literal(quantity)})), 0) / sum(_repeats)"
        for quantity, _ in _QUANTITIES
    ]
    ((n_powers, *shares_with_unit),) = connection.execute(
        f"select count(distinct {_power_sql('_text')}), {', '.join(shares)} from {values}"
    ).fetchall()
    # Numbers that all have one multiplier keep it as their unit.
    if shared and n_powers == 1 and re.match(_MULTIPLIER, shared[1]):
        return
    if n_powers:
        yield _multiplied_sql(spaced), ""
    for (quantity, ending), share in zip(_QUANTITIES, shares_with_unit, strict=True):
        if share >= _MOST:
            yield _multiplied_sql(_quantity_sql(spaced, quantity, ending), keeps_small=True), ""


def _spaced(text: str) -> str:
    """Make non-breaking spaces plain. That is slow, and text in ASCII has none."""
    return f"if(strlen({text}) = length({text}), {text}, translate({text}, '\u00a0\u202f\u2009', '   '))"


def _shared_words(connection: Connection, values: str) -> tuple[str, str] | None:
    """Return what stands before and after the digits of nearly every value."""
    parts = (
        "regexp_extract(_text, '^([^\\d-]*)-?\\d(?:[\\d.,'' ]*\\d)?(\\D*|\\D+[23])$', ['before', 'after'])"
    )
    found = connection.execute(f"""
        select trim(_parts.before) as before, trim(_parts.after) as after,
            sum(_repeats) / sum(sum(_repeats)) over () as share, avg({looks_like_amount_sql("_text")}::integer)
        from (select {parts} as _parts, * from {values})
        group by 1, 2 order by share desc, before, after limit 1
    """).fetchall()
    for before, after, share, share_of_amounts in found:
        is_unit = len(before + after) <= _LONGEST_UNIT or share_of_amounts > 0.5
        if share >= _MOST and is_unit and re.search(r"[^\W\d]", before + after):
            return before, after
    return None


def _unit(before: str, after: str) -> str:
    """Return the unit among the words around a number: of `Sold for $`, only the sign."""
    if len(before + after) > _LONGEST_UNIT:
        before = re.sub(r"^[\w\s:.]*", "", before) or before * (not after)
    return f"{before} {after}".strip()


def _between_sql(text: str, before: str, after: str) -> str:
    """Return SQL for the text between the words. A bare number may be in any unit, so it is made unreadable."""
    inner = f"trim({text}[{len(before) + 1}:-{len(after) + 1}])"
    # The currency tells how to read $450,000.
    sign = literal(before[-1]) if before.endswith(("$", "£")) and not after else "''"
    return f"""case
        when starts_with({text}, {literal(before)}) and ends_with({text}, {literal(after)}) then {sign} || {inner}
        when regexp_full_match({text}, {literal(MISSING)}) then {text}
        else {text} || ' (no unit)'
    end"""


def _quantity_sql(text: str, quantity: str, ending: str) -> str:
    """Take the only number that has this unit. One that follows another number may be the end of a range or a sum."""
    pattern = rf"(?:^|[\pL²)](?:[ .,:;|·(]|[-–] )*)({quantity}){ending}"
    found = f"nullif(regexp_extract({text}, {literal(pattern)}, 1), '')"
    found = f"regexp_replace({found}, '({_SQUARE_METRES})$', 'm2')"
    is_only = (
        f"length({text}) <= {_LONGEST_TEXT} and len(regexp_extract_all({text}, {literal(quantity)})) = 1"
    )
    return f"""coalesce(
        if({is_only}, {found}, null),
        if(regexp_full_match({text}, {literal(MISSING)}), {text}, {text} || ' (no unit)')
    )"""


def _power_sql(text: str) -> str:
    """Return SQL for the power of ten that a word after the number stands for, or null. A bare `5 m` may be metres."""
    endings = {power: rf"\d ?(?i:{words})\.? ?(?:{MONEY_AFTER})?$" for power, words in _MULTIPLIERS.items()}
    branches = [
        f"when regexp_matches({text}, {literal(ending)}) then {power}" for power, ending in endings.items()
    ]
    has_one = literal(rf"\D*{_NUMBER} ?{_MULTIPLIER} ?(?:{MONEY_AFTER})?")
    return f"""case when regexp_full_match({text}, {has_one}) and not regexp_full_match({text}, '[\\d.,]+ ?m')
        then case {" ".join(branches)} end
    end"""


def _multiplied_sql(text: str, keeps_small: bool = False) -> str:
    """Write 1.2M as 1.2e6. What could be misread stays text: 1,250 mln, or a bare 450 among such numbers."""
    plain = r"\d+(?:[.,]\d\d?)?|\d{1,3}(?: \d{3})+"
    is_clear = rf"(?:\D*(?:{plain})|\D*[$£] ?[\d.,]+) ?{_MULTIPLIER} ?(?:{MONEY_AFTER})?"
    multiplier = literal(rf"(\d) ?{_MULTIPLIER}")
    with_power = f"regexp_replace(_value, {multiplier}, '\\1e' || {_power_sql('_value')})"
    is_small = "false" if keeps_small else r"regexp_full_match(_value, '\D*[1-9]\d{0,2}([.,]\d\d?)?\D*')"
    return f"""list_transform([{text}], lambda _value: case
        when {_power_sql("_value")} is null then if({is_small}, _value || ' (no unit)', _value)
        when regexp_full_match(_value, {literal(is_clear)}) then {with_power}
        else _value
    end)[1]"""
