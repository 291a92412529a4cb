"""Dates in other calendars and languages, rewritten so that the Gregorian rules read them.

What could also be a slip, such as the year 2561, is rewritten only where much of the file is written so.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from datetime import date, timedelta
from functools import cache

_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
_ERA_LETTERS = {"s": 1925, "h": 1988, "r": 2018}
_ERA = re.compile(rf"^(?:(?:中華)?({'|'.join(_ERAS)}) ?(\d+|元)|([shr])(\d\d?)(?=[./年]))")
_MINGUO, _BUDDHIST = 1911, -543
_SOLAR_HIJRI = r"^(1[34]\d\d)[/.-](\d\d?)[/.-](\d\d?)$"
_QUARTER = (
    r"q|t|k|kw|kv|qtr|trim|trimest\w+|quarter|quartal|kwarta\w+|kvartal\w*|çeyrek"
    r"|кв|квартал\w*|四半期|季度?|분기"
)
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_LANGUAGES = (
    "en de fr es pt it nl da nb sv fi pl cs sk sl hr hu ro bg el tr ru uk lt lv et ca id ms th he ar is"
)
# Their months are numbers.
_WEEKDAY_LANGUAGES = "ja ko zh"
_ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORD = re.compile(r"[^\W\d]{3,}")


def in_gregorian(texts: Collection[str]) -> dict[str, str]:
    """Return each of one file's texts in lower case, with a Gregorian year and an English month or quarter."""
    written = {text: unicodedata.normalize("NFKC", text).lower().strip() for text in texts}
    if all(re.match(r"(19|20)\d\d-\d\d-\d", text) for text in written.values()):
        return written
    written = {
        text: _named_era(re.sub(r"[^\D0-9]", lambda digit: str(int(digit[0])), own))
        for text, own in written.items()
    }
    # Each step sees what the one before it made of the whole file.
    for step in (_file_calendar, _quarters, _translator):
        rewrite = step(written.values())
        written = {text: rewrite(own) for text, own in written.items()}
    return written


def _named_era(text: str) -> str:
    def year(era: re.Match[str]) -> str:
        start = _ERAS[era[1]] if era[1] else _ERA_LETTERS[era[3]]
        return str(start + int((era[2] or era[4]).replace("元", "1")))

    return _ERA.sub(year, text)


def _file_calendar(texts: Collection[str]) -> Callable[[str], str]:
    numbered = [text for text in texts if re.search(r"\d", text)]

    def share(pattern: str) -> float:
        return sum(bool(re.search(pattern, text)) for text in numbered) / max(len(numbered), 1)

    def shifted(pattern: str, years: int, end: str = "") -> Callable[[str], str]:
        return lambda text: re.sub(pattern, lambda year: f"{int(year[0]) + years}{end}", text, count=1)

    month = "(?:0[1-9]|1[0-2])"
    if share(rf"^(1[0-4]\d|0[89]\d)({month}[0-3]\d$|[/.年-]\d)") >= 0.25:
        return shifted(rf"^(?:1[0-4]\d|0?[3-9]\d)(?={month}[0-3]\d$|[/.年-]\d)", _MINGUO)
    buddhist = rf"^25\d\d(?={month}[0-3]\d$)|(?<!\d)25\d\d(?!\d)"
    if share(buddhist) >= 0.5:
        return shifted(buddhist, _BUDDHIST)
    if share(_SOLAR_HIJRI) >= 0.5:
        return lambda text: re.sub(_SOLAR_HIJRI, _from_solar_hijri, text)
    # As days since 1900, these would be a few days in a row every hundred, in the 1920s or the 1950s.
    if share(rf"^1[0-4]\d{month}$") > 0.7:
        return shifted(r"^\d{3}", _MINGUO)
    if share(r"^(19|20)\d\d[1-4]$") > 0.7:
        return shifted(r"^\d{4}", 0, "q")
    return str


def _from_solar_hijri(written: re.Match[str]) -> str:
    """Iran's year has six months of 31 days and then ones of 30, with 8 leap years in 33."""
    year, month, day = map(int, written.groups())
    if not (1 <= month <= 12 and 1 <= day <= (31 if month <= 6 else 30)):
        return written[0]
    n_leap_days = (8 * year + 21) // 33 - (8 * 1400 + 21) // 33
    new_year = date(2021, 3, 21) + timedelta(365 * (year - 1400) + n_leap_days)
    return str(new_year + timedelta(30 * (month - 1) + min(month - 1, 6) + day - 1))


def _quarters(texts: Collection[str]) -> Callable[[str], str]:
    """`KW 2` is a quarter in Polish and a week in German, so nearly all of a file must read as quarters."""
    rewritten = {text: quarter for text in texts if (quarter := _quarter(text))}
    return (lambda text: rewritten.get(text, text)) if len(rewritten) > 0.7 * len(set(texts)) else str


def _quarter(text: str) -> str | None:
    year = re.search(r"(?:19|20)\d\d", text)
    parts = re.findall(r"\d+|[^\W\d]+", text.replace(year[0], " ", 1)) if year else []
    numbers = [_ROMAN.get(part, part) for part in parts if part.isdigit() or part in _ROMAN]
    is_quarter = numbers in (["1"], ["2"], ["3"], ["4"]) and any(
        re.fullmatch(_QUARTER, part) for part in parts
    )
    return f"{year[0]}q{numbers[0]}" if year and is_quarter else None


def _translator(texts: Collection[str]) -> Callable[[str], str]:
    """Choose the language that knows the most words, since listopad is November in Polish but not in Croatian."""
    foreign = [
        word for text in texts for word in _WORD.findall(text) if word[:3] not in _ENGLISH or len(word) > 3
    ]
    if len(foreign) < 0.05 * len(texts) or set(foreign) <= _month_names("en").keys():
        return str
    words = {word for text in texts for word in _WORD.findall(text)}
    known = [_month_names(language) for language in _LANGUAGES.split()]
    most = max(len(words & names.keys()) for names in known)
    best = [names for names in known if len(words & names.keys()) == most]
    months = {
        word: _ENGLISH[best[0][word]]
        for word in words & best[0].keys()
        if all(names.get(word) == best[0][word] for names in best)
    }

    def translate(text: str) -> str:
        if not any(word in months for word in _WORD.findall(text)):
            return text
        # The other words are weekdays, or such as the `de` of Spanish.
        parts = [months.get(part, part) for part in re.findall(r"\d+|[^\W\d]+", text)]
        return " ".join(part for part in parts if part.isdigit() or part in _ENGLISH)

    return translate


@cache
def _month_names(language: str) -> dict[str, int]:
    from babel.dates import get_month_names

    spellings = [
        get_month_names("wide", "format", language),
        get_month_names("wide", "stand-alone", language),
        get_month_names("abbreviated", "format", language),
        get_month_names("abbreviated", "stand-alone", language),
    ]
    return {
        word: number - 1
        for names in spellings
        for number, name in names.items()
        for word in _WORD.findall(name.lower())
    }


def n_right_weekdays(days: Mapping[str, date]) -> int:
    """Count the texts that name the weekday of their date, in the language in which most do."""
    named = [(words, day.weekday()) for text, day in days.items() if (words := _letters(text))]
    languages = map(_weekday_names, _LANGUAGES.split() + _WEEKDAY_LANGUAGES.split()) if named else []
    return max((sum(bool(words & names[day]) for words, day in named) for names in languages), default=0)


def _letters(text: str) -> set[str]:
    """Return a text's words, without the signs for year, month and day that follow a number."""
    return set(re.findall(r"[^\W\d]+", re.sub(r"\d[年月日년월일]", " ", text.lower())))


@cache
def _weekday_names(language: str) -> list[set[str]]:
    from babel.dates import get_day_names

    spellings = [
        get_day_names("wide", "format", language),
        get_day_names("abbreviated", "format", language),
        get_day_names("short", "format", language),
    ]
    names = [{word for each in spellings for word in _letters(each[day])} for day in range(7)]
    # Portuguese has `feira` in five of them.
    return [own.difference(*(other for other in names if other is not own)) for own in names]
