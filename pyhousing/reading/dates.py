"""Dates written as text. Day and month order is settled per file, from the values that prove it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache

from pyhousing.core.sqltext import quote
from pyhousing.errors import InputError
from pyhousing.reading.calendars import in_gregorian, n_right_weekdays
from pyhousing.reading.six_digits import NEARLY_ALL_VALID, USUAL, likely_orders, span_of

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: i for i, name in enumerate(_MONTH_NAMES.split(), 1) for n in (3, 4, None)}
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
_YEARS = range(1600, 2200)
# A day, a month and a year in digits. Two numbers could be a week and a year, and `r12-03-19` is an id.
_AMONG_WORDS = re.compile(r"(?:\D*[^a-z\d])?(\d{1,4}(?:[\W年月년월]+\d{1,4}){2})(?:[^a-z\d]\D*|r\.?)?")

# What a text can mean: by "fixed" (one reading), "counted" (days or seconds), or an order of its parts.
Readings = dict[str, date]


def date_text_sql(value: str) -> str:
    """Return SQL for a date's text without its time of day, which keeps the distinct texts few."""
    # A T begins a time only after a digit or a space, since it also ends OCT.
    clock = r"(?:,?[ :][ T:]*|(\d)T[ :]*)\d\d?:\d\d"
    time = rf"{clock}.*$|(\d) ?T\d{{4,6}}.*$| \d\d?\.\d\d\.\d\d.*$|Z$"
    # After a word, 13.03.20 is the date itself, and the year may follow the time. This pattern is slower.
    after_word = rf"{clock}(?:.*( (?:19|20)\d\d)|.*)$|(\d)(?:,? \d\d?\.\d\d\.\d\d| ?T\d{{4,6}}).*$|Z$"
    text = f"{value}::varchar"
    # The usual form is told first, because matching is far quicker than replacing.
    iso = r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?"
    return (
        f"case when regexp_full_match({text}, '{iso}') then left({text}, 10) "
        f"when {text} >= '0' and {text} < ':' then regexp_replace({text}, '{time}', '\\1\\2') "
        f"else regexp_replace({text}, '{after_word}', '\\1\\2\\3') end"
    )


def joined_date_sql(columns: Sequence[str]) -> str:
    """Return SQL for the text of a date whose parts are in these columns."""
    return " || '-' || ".join(f"regexp_replace({quote(name)}::varchar, '[.]0$', '')" for name in columns)


def parse_dates(
    texts: Mapping[str, Mapping[str, int]], column: str, date_format: str | None, setting: str
) -> dict[str, dict[str, date]]:
    """Return the readable dates by file and text, given each file's texts and their first rows."""
    pattern = date_format if date_format and "%" in date_format else None
    read = cache(lambda text: _by_pattern(text, pattern) if pattern else _readings(text))
    stated = {"day_first": "dmy", "month_first": "mdy"}.get(date_format or "")
    parsed = {}
    for file, file_texts in texts.items():
        written = {text: text for text in file_texts} if pattern else in_gregorian(file_texts)
        readings = {text: read(written[text]) for text in file_texts}
        own = list(readings.values())
        is_mixed = _is_mixed(own) and not stated
        possible = [stated] if stated else ["dmy", "mdy"] if is_mixed else _orders(own, column)
        example = "%y/%m/%d"
        if len(possible) > 1 and not is_mixed:
            possible = _by_weekday(readings, possible)
        if not pattern and (short := _as_six_digits(written, readings, column, stated)):
            (readings, possible), example = short, "%y%m%d"
        for text, row in sorted(file_texts.items(), key=lambda item: item[1]):
            meanings = sorted({readings[text][order] for order in possible if order in readings[text]})
            if len(meanings) > 1:
                raise InputError(
                    f"{file}, row {row}: '{text}' in column '{column}' can be "
                    f"{' or '.join(f'{day.day} {day:%B %Y}' for day in meanings)}, and "
                    f"{'the file has dates in both orders' if is_mixed else 'no other date settles it'}. "
                    f"Set `{setting}.date_format` to day_first, month_first or a pattern such as '{example}'."
                )
        parsed[file] = _choose(readings, possible)
    return parsed


def _is_mixed(readings: Sequence[Readings]) -> bool:
    """Whether both orders are proven too often for one of them to be a slip."""
    day_first = sum("dmy" in found and "mdy" not in found for found in readings)
    month_first = sum("mdy" in found and "dmy" not in found for found in readings)
    return min(day_first, month_first) > 0.1 * max(day_first, month_first)


def _orders(readings: Sequence[Readings], column: str) -> list[str]:
    """Return the orders of day, month and year that the values and the column's name leave possible."""
    counts = Counter(order for found in readings for order in found if order not in ("fixed", "counted"))

    def span(order: str) -> timedelta:
        first, last = span_of(sorted(found[order] for found in readings if order in found))
        return last - first

    # Nearly every dd/mm/yy is also a valid yy/mm/dd, but one that scatters the sales over decades.
    rival = max(("dmy", "mdy"), key=counts.__getitem__)
    if counts["ymd"] and counts[rival] > counts["ymd"] / 2 and span("ymd") > 2 * span(rival):
        del counts["ymd"]
    orders = sorted(
        order for order, count in counts.items() if count >= NEARLY_ALL_VALID * max(counts.values())
    )
    return _named_orders(column, orders) or orders


def _named_orders(column: str, orders: Sequence[str]) -> list[str]:
    hints = {"dmy": r"dd\W?mm\W?yy", "mdy": r"mm\W?dd\W?yy", "ymd": r"yy\W?mm\W?dd"}
    return [order for order in orders if order in hints and re.search(hints[order], column)]


def _by_weekday(readings: Mapping[str, Readings], orders: list[str]) -> list[str]:
    """Keep the orders in which the weekdays that stand with the dates are right."""
    right = {
        order: n_right_weekdays({text: found[order] for text, found in readings.items() if order in found})
        for order in orders
    }
    most = max(right.values())
    return [order for order in orders if right[order] == most] if most > len(readings) / 2 else orders


def _as_six_digits(
    written: Mapping[str, str], readings: Mapping[str, Readings], column: str, stated: str | None
) -> tuple[dict[str, Readings], list[str]] | None:
    """Return the readings and the possible orders of a file of dates such as 210301, unless it is no such file."""
    digits = {
        text: found[1].zfill(6)
        for text, own in written.items()
        if (found := re.fullmatch(r"(\d{5,6})(\.0+)?", own, re.ASCII))
    }
    if len(digits) <= len(written) / 2:
        return None
    short = {}
    for text, own in digits.items():
        a, b, c = own[:2], own[2:4], own[4:]
        short[text] = _valid(ymd=(a, b, c), dmy=(c, b, a), mdy=(c, a, b))
        if usual := readings[text].get("fixed") or readings[text].get("counted"):
            short[text][USUAL] = usual
    days = {
        order: [own[order] for own in short.values() if order in own]
        for order in (USUAL, "ymd", "dmy", "mdy")
    }
    orders = likely_orders(days, len(short))
    if orders in ([], [USUAL]):
        return None
    return {**readings, **short}, [stated] if stated else _named_orders(column, orders) or orders


def _choose(readings: Mapping[str, Readings], orders: Sequence[str]) -> dict[str, date]:
    written = {
        text: found[key] for text, found in readings.items() for key in ("fixed", *orders) if key in found
    }
    counted = {text: found["counted"] for text, found in readings.items() if "counted" in found}
    if len(counted) <= len(written) and written:
        # A lone number among written dates is a serial date only if it falls among them.
        first, last = min(written.values()).year - 1, max(written.values()).year + 1
        counted = {text: day for text, day in counted.items() if first <= day.year <= last}
    return written | counted


def _by_pattern(text: str, pattern: str) -> Readings:
    # The text comes without a time of day that follows a space or a T.
    for candidate in (pattern, re.sub(r",?[ T]+%[HI].*$", "", pattern)):
        with suppress(ValueError, re.error):
            # A number loses its leading zero, without which 10318 would be read as 10, 3 and 18.
            is_short = text.isdigit() and len(text) == len(_UNIX_EPOCH.strftime(candidate)) - 1 >= 5
            return {"fixed": datetime.strptime("0" * is_short + text, candidate).date()}
    return {}


def _valid(**candidates: tuple[str | int, str | int, str | int]) -> Readings:
    found = {}
    for key, (year, month, day) in candidates.items():
        century = 0 if len(str(year)) != 2 else 1900 if int(year) >= 69 else 2000
        with suppress(ValueError, OverflowError):
            if century + int(year) in _YEARS:
                found[key] = date(century + int(year), int(month), int(day))
    return found


def _readings(text: str) -> Readings:
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)|((?:19|20)\d\d)(\d\d)-(\d\d?)", text, re.ASCII):
        year, month, day = filter(None, iso.groups())
        return _valid(fixed=(year, month, day))
    if re.fullmatch(r"\d{5,}(\.\d+)?", text, re.ASCII):
        return _digit_readings(text.partition(".")[0])
    if quarter := re.fullmatch(r"(\d{4})\W?q([1-4])|q([1-4])\W?(\d{4})", text):
        return _valid(fixed=(quarter[1] or quarter[4], int(quarter[2] or quarter[3]) * 3 - 2, 1))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b( of\b)?|(?<=\d{4})m(?=\d)", " ", text)
    if among_words := _AMONG_WORDS.fullmatch(text):
        text = among_words[1]
    parts = re.findall(r"[0-9]+|[^\W0-9年月日년월일]+", text)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    words = [part for part in parts if part not in numbers]
    if numbers and words:
        return _named_month_readings(parts, numbers)
    match numbers:
        case [year, month, day] if len(year) == 4:
            return _valid(fixed=(year, month, day))
        case [first, second, year] if len(year) in (2, 4):
            found = _valid(dmy=(year, second, first), mdy=(year, first, second))
            return found | (_valid(ymd=(first, second, year)) if len(first) == len(year) else {})
        # A number drops the zero of 2015.10, and 2015.5 may be a decimal year.
        case [year, month] if len(year) == 4 and text != f"{year}.{month[0]}":
            return _valid(fixed=(year, month, 1))
        case [month, year] if len(year) == 4:
            return _valid(fixed=(year, month, 1))
    return {}


def _named_month_readings(parts: Sequence[str], numbers: Sequence[str]) -> Readings:
    """The month stands among the numbers or next to them. Other words may stand around, even `mar` for Tuesday."""
    places = [place for place, part in enumerate(parts) if part in numbers]
    first, last = places[0], places[-1]
    inner = [part for part in parts[first:last] if part not in numbers]
    before = [part for part in parts[:first][-1:] if part in _MONTHS]
    names = inner or before or parts[last + 1 : last + 2]
    if len(names) != 1 or not (month := _MONTHS.get(names[0])):
        return {}
    match numbers:
        case [year] if len(year) == 4 or (before and len(year) == 2):
            return _valid(fixed=(year, month, 1))
        case [year, day] if len(year) == 4:
            return _valid(fixed=(year, month, day))
        case [day, year]:
            return _valid(fixed=(year, month, day))
    return {}


def _digit_readings(digits: str) -> Readings:
    number = int(digits)
    match len(digits):
        case 5 if number < 73051:
            return {"counted": _EXCEL_EPOCH + timedelta(number)}
        case 6 if "1900" <= digits < "2100":
            return _valid(fixed=(digits[:4], digits[4:], 1))
        case 7 | 8:
            digits = digits.zfill(8)
            first, second, year = digits[:2], digits[2:4], digits[4:]
            compact = _valid(fixed=(digits[:4], digits[4:6], digits[6:]))
            return compact or _valid(dmy=(year, second, first), mdy=(year, first, second))
        case 12 | 14 if compact := _valid(fixed=(digits[:4], digits[4:6], digits[6:8])):
            return compact
        case 9 | 10 | 12 | 13:
            seconds = number if len(digits) <= 10 else number // 1000
            # Larger ten-digit numbers are yyyymmddhh as often as they are seconds.
            return {"counted": _UNIX_EPOCH + timedelta(seconds // 86400)} if seconds < 1.99e9 else {}
    return {}
