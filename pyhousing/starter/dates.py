"""Finding the date of sale among a register's columns."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pyhousing.core.sqltext import quote, scalar
from pyhousing.errors import InputError
from pyhousing.numerics.arrays import Floats
from pyhousing.reading.columns import read_dates
from pyhousing.reading.dates import date_text_sql, joined_date_sql, parse_dates
from pyhousing.sales.profiling.sample import Column
from pyhousing.sales.profiling.vocabulary import is_money, suggests, words
from pyhousing.starter.proposal import Choice, Questions
from pyhousing.starter.register import RAW, Register

_EPOCH = date(1970, 1, 1)
_ASK = "Say which column is sale_date under `sales.columns`, and give its pattern in `sales.date_format`."
# This many of a column's values are tried. This share must read as dates, or half if it is named for a date.
_TRIED_TEXTS, _LEAST_READ = 200, 0.9
# A sale is settled and registered within months of its contract. An earlier sale or a building's date is years back.
_LONGEST_DELAY = 200
# Dates that should be in order are so in this share of the rows, as some are mistyped.
_NEARLY_ALWAYS = 0.95
# Weekly batches have a fifth as many different dates as working days do.
_FEW_BATCHES = 1 / 3
# Numbers with no name for a date must read as days from this year on, over at least this many days.
_EARLIEST_UNNAMED, _FEWEST_DAYS = 1985, 28
# A column of years begins no earlier than this. Each part of a date is filled in this share of the rows.
_EARLIEST_YEAR, _PARTS_FILLED = 1950, 0.9
# Dates, or bare years, that span more years than this are more likely those of building.
_LONGEST_SPAN, _LONGEST_SPAN_OF_YEARS = 45, 35
# In unnamed months or days, each value has this share of an even count, and the mean is this near the middle.
_LEAST_OF_EVEN, _NEAR_MIDDLE = 0.15, 0.08
# The points that a candidate gets for each sign that it is the date of sale. Names outweigh values.
_POINTS = {
    "named for a date": 1.5, "named for the sale": 2.0, "named for a registration": -1.0,
    "named for another date": -5.0, "named for the last sale": -1.0,
    "filled": 2.0, "has days": 0.6, "bare number": -1.5, "unlikely span": -2.0,
    "follows another date": -0.4, "machine's stamp": -1.0,
    "month with a day": 0.7, "year": 1.2, "each part": 0.1, "year alone": -3.5,
}  # fmt: skip
# The user is asked about a best candidate with fewer points than this, or with a rival within this many.
_SURE, _NEAR_TIE = 1, 0.5


@dataclass(frozen=True)
class SaleDate:
    # The value of `sales.columns.sale_date`.
    written: str | list[str]
    columns: list[str]
    # SQL for its text in the raw rows.
    text: str
    why: str
    score: float
    typical_day: float = 0
    date_format: str | None = None
    # The end of `why`, which says when most sales were.
    span: str = ""

    @property
    def is_named_last_sale(self) -> bool:
        name = self.columns[0]
        rest = " ".join(word for word in words(name) if not suggests(word, "earlier"))
        return suggests(name, "earlier") and suggests(rest, "sale") and not _is_named_otherwise(rest)


def find_sale_date(register: Register, questions: Questions) -> SaleDate | None:
    """Return the column, or the parts, that score highest as the date of sale. Any doubt is added to `questions`."""
    whole = [found for column in register.columns.values() if (found := _in_one_column(register, column))]
    if known := _from_preset(register, whole):
        return known
    days = _days_of_rivals(register, whole)
    whole = _against_each_other(register, _with_last_sales(whole, days), days)
    ranked = sorted([*whole, *_in_parts(register, whole)], key=lambda each: (-each.score, -each.typical_day))
    if not ranked:
        questions.blocking.append(f"No column reads as dates. {_ASK}")
        return None
    best, name = ranked[0], ranked[0].columns[0]
    if unread := _unread_sale_date(register, ranked):
        question = f"'{unread}' is named for the date of sale, but does not read as dates."
        if _name_score(name) <= 0:
            questions.blocking.append(f"{question} {_ASK}")
            return None
        questions.to_check.append(f"{question} Is '{name}' the same date?")
    near = (each.columns for each in ranked if each.score > best.score - _NEAR_TIE)
    rivals = [columns[0] for columns in near if set(columns).isdisjoint(best.columns)]
    if rivals or best.score < _SURE:
        others = f" It could also be '{rivals[0]}'." if rivals else ""
        questions.to_check.append(f"Is '{name}' the date of sale?{others}")
    return best


def _unread_sale_date(register: Register, ranked: Sequence[SaleDate]) -> str | None:
    """Return a column that cannot be read, although its name fits the sale's date better than the chosen one's."""
    read = {name for each in ranked for name in each.columns}
    for name, column in register.columns.items():
        is_named = suggests(name, "date") and suggests(name, "sale") and not is_money(name)
        is_better = _name_score(name) > _name_score(ranked[0].columns[0])
        if is_named and is_better and name not in read and column.is_mostly_numerals:
            return name
    return None


def read_days(register: Register, found: SaleDate, questions: Questions) -> tuple[Floats, dict[str, Choice]]:
    """Return each row's days since 1970, and the setting that they need, if any."""
    rows = f"(select _file, _row, {found.text} as {quote(found.columns[0])} from {RAW})"

    def read(date_format: str | None) -> dict[str, dict[str, date]]:
        return read_dates(register.connection, rows, found.columns[0], date_format, "sales")

    options = {}
    if found.date_format:
        options["date_format"] = Choice(found.date_format, "Only the year is given.")
    try:
        parsed = read(found.date_format)
    except InputError as error:
        parsed = read("day_first")
        for order in ("day_first", "month_first"):
            days = {day for own in read(order).values() for day in own.values()}
            if len({day.month for day in days}) > 2 and {day.day for day in days} == {1}:
                parsed = read(order)
                options["date_format"] = Choice(order, "In this order, every date is the first of a month.")
        if not options:
            questions.blocking.append(str(error))
    texts = register.connection.sql(f"select _file, {date_text_sql(found.text)} from {RAW} order by rowid")
    numbers = {(file, text): (day - _EPOCH).days for file, own in parsed.items() for text, day in own.items()}
    return np.array([numbers.get(row, np.nan) for row in texts.fetchall()], float), options


def _from_preset(register: Register, whole: Sequence[SaleDate]) -> SaleDate | None:
    """Return the date that a known layout names, if it does hold dates."""
    if not register.preset or not (written := register.preset.columns.get("sale_date")):
        return None
    why = f"recognised the layout of {register.preset.name}"
    if isinstance(written, str):
        return next((replace(each, why=why + each.span) for each in whole if each.written == written), None)
    is_filled = all(register.columns[name].numbers is not None for name in written)
    return SaleDate(written, written, joined_date_sql(written), why, 0) if is_filled else None


def _days_of_rivals(register: Register, whole: Sequence[SaleDate]) -> dict[str, Floats]:
    """Return each row's day, by the text of each date whose name lets it be the sale's."""
    rivals = [each for each in whole if not _is_named_otherwise(each.columns[0]) or each.is_named_last_sale]
    if len(rivals) < 2:
        return {}
    return {each.text: read_days(register, each, Questions())[0] for each in rivals}


def _with_last_sales(whole: list[SaleDate], days: Mapping[str, Floats]) -> list[SaleDate]:
    """Raise the score of a `last sale date`, which is the sale in a parcel roll, unless another comes long after."""

    def is_long_before(own: Floats, other: Floats) -> bool:
        is_known = np.isfinite(own - other)
        delay = (other - own)[is_known]
        # The date of a roll or an appraisal is later too, but it is the same for many homes.
        is_varied = len(np.unique(other[is_known])) > _FEW_BATCHES * len(np.unique(own[is_known]))
        return bool(is_varied and np.mean(delay >= 0) >= _NEARLY_ALWAYS and np.median(delay) > _LONGEST_DELAY)

    def is_latest(own: SaleDate) -> bool:
        has_later = (is_long_before(days[own.text], other) for other in days.values())
        return own.is_named_last_sale and not any(has_later)

    gain = _POINTS["named for the last sale"] - _POINTS["named for another date"]
    return [replace(each, score=each.score + gain * is_latest(each)) for each in whole]


def _is_named_otherwise(name: str) -> bool:
    return suggests(name, "other_date", "built")


def _against_each_other(
    register: Register, whole: list[SaleDate], days: Mapping[str, Floats]
) -> list[SaleDate]:
    """Mark down the dates on which sales were processed: they follow the contract's, in batches or at a fixed hour."""
    rivals = [each for each in whole if not _is_named_otherwise(each.columns[0])]
    if len(rivals) < 2:
        return whole
    has_fixed_time = {each.text: _has_fixed_time(register, each) for each in rivals}

    def points(own: str, other: str) -> float:
        is_known = np.isfinite(days[own] - days[other])
        later, earlier = days[own][is_known], days[other][is_known]
        delay = later - earlier
        if not (len(delay) and np.mean(delay >= 0) >= _NEARLY_ALWAYS and np.median(delay) > 0):
            return 0
        # A month written as its first day comes before the sale by rounding alone.
        if len(np.unique(earlier)) < _FEW_BATCHES * len(np.unique(later)):
            return 0
        is_batched = len(np.unique(later)) < _FEW_BATCHES * len(np.unique(earlier))
        is_stamped = has_fixed_time[own] and not has_fixed_time[other]
        for_following = _POINTS["follows another date"] if np.median(delay) < _LONGEST_DELAY else 0
        return for_following + _POINTS["machine's stamp"] * (is_batched + is_stamped)

    worst = {each.text: min(points(each.text, other.text) for other in rivals) for each in rivals}
    return [replace(each, score=each.score + worst.get(each.text, 0)) for each in whole]


def _has_fixed_time(register: Register, found: SaleDate) -> bool:
    """Whether nearly every row has the same time of day, other than midnight."""
    time = f"regexp_extract({found.text}, '\\d\\d?:\\d\\d')"
    share = f"(count(*) filter ({time} not in ('', '0:00', '00:00'))) / sum(count(*)) over ()"
    query = f"select {share} from {RAW} group by {time} order by 1 desc"
    return bool(scalar(register.connection, query) >= _NEARLY_ALWAYS)


def _name_score(name: str) -> float:
    is_date = suggests(name, "date", "year", "month")
    return (
        _POINTS["named for a date"] * is_date
        + _POINTS["named for the sale"] * (is_date and suggests(name, "sale"))
        + _POINTS["named for a registration"] * suggests(name, "recorded")
        + _POINTS["named for another date"] * _is_named_otherwise(name)
    )


def _in_one_column(register: Register, column: Column) -> SaleDate | None:
    if column.filled < 0.5:
        return None
    text = f"{quote(column.name)}::varchar"
    texts = register.connection.execute(f"""
        select {date_text_sql("value")} from (
            select distinct {text} as value from {RAW} where value is not null order by hash(value) limit {_TRIED_TEXTS}
        )
    """).fetchall()
    days: list[date] = []
    for date_format in (None, "day_first"):
        with suppress(InputError):
            parsed = parse_dates({"": {each: 0 for (each,) in texts}}, column.name, date_format, "sales")[""]
            days = sorted(parsed[each] for (each,) in texts if each in parsed)
            break
    by_name = _name_score(column.name)
    if len(days) < (0.5 if by_name > 0 else _LEAST_READ) * len(texts):
        return None
    first, middle, last = (days[int(share * (len(days) - 1))] for share in (0.05, 0.5, 0.95))
    score = by_name + _POINTS["filled"] * column.filled
    # Postcodes, prices and ids can pass for counts of days or seconds.
    if by_name <= 0 and column.numbers is not None:
        is_recent = first.year >= _EARLIEST_UNNAMED and last.year <= date.today().year + 1
        is_other = suggests(column.name, "place", "price", "amount")
        if is_other or not is_recent or (last - first).days < _FEWEST_DAYS:
            return None
        # 202001 and 20200131 have six to eight digits.
        score += _POINTS["bare number"] * (len(texts[0][0].partition(".")[0]) not in (6, 7, 8))
    score += _POINTS["unlikely span"] * (last.year - first.year > _LONGEST_SPAN or first == last)
    score += _POINTS["has days"] * any(day.day > 1 for day in days)
    why = "named for a date" if by_name > 0 else "it holds dates"
    if by_name == _POINTS["named for a date"] + _POINTS["named for the sale"]:
        why = "named for the date of sale"
    span = f", mostly from {first:%Y-%m} to {last:%Y-%m}"
    return SaleDate(column.name, [column.name], text, why + span, score, (middle - _EPOCH).days, span=span)


def _in_parts(register: Register, whole: Sequence[SaleDate]) -> Iterator[SaleDate]:
    """Yield each date that can be made from a year, a quarter, a month or a day in columns of their own."""
    numeric = [column for column in register.columns.values() if column.numbers is not None]
    columns = [column for column in numeric if column.filled > _PARTS_FILLED]
    month, day, quarter = _part(columns, "month", 12), _part(columns, "day", 31), _part(columns, "quarter", 4)

    def joined(parts: list[str], score: float, why: str) -> SaleDate:
        return SaleDate(parts, parts, joined_date_sql(parts), why, score)

    for found in whole:
        labels = register.columns[found.columns[0]].labels
        if day and all(len(label) == 6 and label.isdigit() for label in labels):
            score = found.score + _POINTS["month with a day"]
            yield joined([*found.columns, day.name], score, "a month and a day in two columns")
    for year in columns:
        assert year.numbers is not None
        first, last = np.nanquantile(year.numbers, [0.02, 0.98])
        if not _EARLIEST_YEAR <= first <= last <= date.today().year + 1:
            continue
        score = _name_score(year.name) + _POINTS["year"]
        score += _POINTS["unlikely span"] * (last - first > _LONGEST_SPAN_OF_YEARS)
        if year.has_fractions:
            # In 2015.11 the fraction is a month, and never passes a half.
            is_decimal = suggests(year.name, "date", "year") and np.nanmax(year.numbers % 1) > 0.5
            if is_decimal and all(each.written != year.name for each in whole):
                # A twelfth may have been rounded down, as in 2013.083.
                months = f"floor(12 * try_cast({year.sql} as double) + 0.05)::integer"
                written = f"concat({months} // 12, '-', {months} % 12 + 1)"
                yield SaleDate(written, [year.name], written, "it holds years with fractions", score)
        elif month:
            parts = [year.name, month.name, *([day.name] if day else [])]
            yield joined(parts, score + _POINTS["each part"] * len(parts), "the date in separate columns")
        elif quarter:
            written = f"concat({year.sql}, 'Q', {quarter.sql})"
            yield SaleDate(written, [year.name, quarter.name], written, "a year and a quarter", score)
        elif score > 0:
            text, score = f"{quote(year.name)}::varchar", score + _POINTS["year alone"]
            yield SaleDate(year.name, [year.name], text, "it holds years", score, date_format="%Y")


def _part(columns: Sequence[Column], role: str, most: int) -> Column | None:
    """Return a column of 1 to `most` that is named so or, as no count of rooms or floors is, evenly spread."""
    found = []
    for column in columns:
        assert column.numbers is not None
        values = column.numbers[np.isfinite(column.numbers)]
        if not len(values) or not np.isin(values, np.arange(1, most + 1)).all():
            continue
        shares = np.bincount(values.astype(int), minlength=most + 1)[1:] / len(values)
        is_centred = abs(values.mean() / (most + 1) - 0.5) < _NEAR_MIDDLE
        is_even = role != "quarter" and is_centred and shares.min() > _LEAST_OF_EVEN / most
        is_named = suggests(column.name, role) and not suggests(column.name, "other_date")
        if is_named or (is_even and not suggests(column.name, "feature", "place", "kind")):
            found.append((is_named, suggests(column.name, "sale"), column))
    return max(found, key=lambda each: each[:2])[2] if found else None
