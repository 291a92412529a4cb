from contextlib import suppress
from datetime import date, timedelta
from types import SimpleNamespace

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyhousing.errors import InputError
from pyhousing.reading import six_digits
from pyhousing.reading.dates import date_text_sql, parse_dates


@pytest.fixture(autouse=True)
def set_year(monkeypatch):
    """Fix the reader's clock, since it rules out orders that lie in the future. Return a function that moves it."""

    def set_to(year):
        monkeypatch.setattr(six_digits, "date", SimpleNamespace(today=lambda: date(year, 6, 1)))

    set_to(2026)
    return set_to


def parse(*texts, column="date", date_format=None):
    found = parse_dates(
        {"a.csv": {text: row for row, text in enumerate(texts, 2)}}, column, date_format, "sales"
    )
    return [found["a.csv"].get(text) for text in texts]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2020-03-01",
            "2020/3/1",
            "20200301",
            "2020-03",
            "202003",
            "03/2020",
            "Mar 2020",
            "Mar-20",
            "2020M03",
        ),
        *("1 March 2020", "March 1st, 2020", "01-MAR-20", "01Mar2020", "Sun, 1 Mar 2020", "2020年3月1日"),
        *("43891", "43891.75", "1583020800", "1583020800000"),
    ],
)
def test_spellings(text):
    assert parse(text) == [date(2020, 3, 1)]


@pytest.mark.parametrize("text", ["2020-02-30", "soon", "2020", "0202-03-01", "12", "15-Jan", "2015.1", "²"])
def test_unreadable(text):
    assert parse(text) == [None]


@given(
    st.lists(st.dates(date(1995, 1, 1), date(2030, 1, 1)), min_size=1, max_size=8),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d%m%Y", "%Y%m%d", "%d %b %Y"]),
)
def test_dates_are_right_or_refused(days, pattern):
    try:
        assert parse(*(day.strftime(pattern) for day in days)) == days
    except InputError:
        assert all(day.day <= 12 for day in days)


def test_ambiguous_order_names_the_row_and_the_setting():
    with pytest.raises(InputError, match=r"a\.csv, row 3: '03/04/2020'.*sales\.date_format"):
        parse("01/01/2020", "03/04/2020")
    assert parse("03/04/2020", date_format="day_first") == [date(2020, 4, 3)]
    assert parse("03/04/2020", date_format="%m/%d/%Y %H:%M") == [date(2020, 3, 4)]
    assert parse("03/04/2020", column="date (dd/mm/yyyy)") == [date(2020, 4, 3)]


def test_both_orders_in_one_file_are_refused():
    with pytest.raises(InputError, match="both orders"):
        parse("13/04/2020", "04/13/2020", "03/04/2020")


def test_another_file_does_not_settle_an_ambiguous_one():
    with pytest.raises(InputError, match="b, row 2"):
        parse_dates({"a": {"13/04/2020": 2}, "b": {"03/05/2020": 2}}, "date", None, "sales")


def test_one_mistyped_date_does_not_decide_the_order():
    days = [date(2015, 1, 1) + timedelta(day) for day in range(1500)]
    assert parse(*(f"{day:%d/%m/%y}" for day in days), "31/04/18") == [*days, None]
    with pytest.raises(InputError, match="date_format"):
        parse(*(f"{day:%d/%m/%Y}" for day in days if day.day == 1), "01/13/2018")


@pytest.mark.parametrize(
    "text",
    [
        "20200131T000000",
        "31JAN2020:00:00:00",
        "31-JAN-20 12.00.00 AM",
        "2020-01-31Z",
        "2020-01-31T23:00-08:00",
    ],
)
def test_times_of_day_are_ignored(text):
    ((without_time,),) = duckdb.execute(f"select {date_text_sql('$1')}", [text]).fetchall()
    assert parse(without_time) == [date(2020, 1, 31)]


def test_two_digit_years():
    assert parse("28/01/20", "03/02/20") == [date(2020, 1, 28), date(2020, 2, 3)]
    with pytest.raises(InputError, match="date_format"):
        parse("20-01-28", "20-02-03")


def test_a_stray_number_among_dates_is_no_serial_date():
    assert parse("2020-01-01", "2020-06-01", "12345", "43891")[2:] == [None, date(2020, 3, 1)]


@pytest.mark.parametrize(
    ("texts", "days"),
    [
        (
            ["1070102", "1001231", "990315", "0990316"],
            ["2018-01-02", "2011-12-31", "2010-03-15", "2010-03-16"],
        ),
        (["107/01/02", "民國109年2月29日", "99/3/15"], ["2018-01-02", "2020-02-29", "2010-03-15"]),
        (["10701", "10712", "10803"], ["2018-01-01", "2018-12-01", "2019-03-01"]),
        (
            ["平成30年1月2日", "令和元年5月", "H30.4.1", "R02/03/04"],
            ["2018-01-02", "2019-05-01", "2018-04-01", "2020-03-04"],
        ),
        (["31/01/2561", "29/02/2563", "03/04/2562"], ["2018-01-31", "2020-02-29", "2019-04-03"]),
        (
            ["2018年第１四半期", "平成30年第2四半期", "2018년 3분기"],
            ["2018-01-01", "2018-04-01", "2018-07-01"],
        ),
        (
            ["T2 2018", "4th quarter 2018", "III квартал 2019", "1Q2020"],
            ["2018-04-01", "2018-10-01", "2019-07-01", "2020-01-01"],
        ),
        (["20181", "20184", "20192"], ["2018-01-01", "2018-10-01", "2019-04-01"]),
        (["20181", "20181"], ["2018-01-01", "2018-01-01"]),
        (
            ["1395/01/15", "۱۴۰۳/۱۲/۳۰", "1404/07/01", "1399/12/30"],
            ["2016-04-03", "2025-03-20", "2025-09-23", "2021-03-20"],
        ),
        (["2 août 2020", "3 août 2020", "1 février 2020"], ["2020-08-02", "2020-08-03", "2020-02-01"]),
        (["2 квітня 2020", "3 квітня 2020"], ["2020-04-02", "2020-04-03"]),
        (["201801-2", "201912-31"], ["2018-01-02", "2019-12-31"]),
        (["3. März 2020", "5 Okt. 2020", "1 Jan 2021"], ["2020-03-03", "2020-10-05", "2021-01-01"]),
        (["3 de enero de 2020", "5 de diciembre de 2020"], ["2020-01-03", "2020-12-05"]),
        (["3 listopada 2020 r.", "5 stycznia 2020 r."], ["2020-11-03", "2020-01-05"]),
        (["3 listopada 2020", "5 siječnja 2020"], ["2020-10-03", "2020-01-05"]),
        (["15 мая 2019 г.", "1 декабря 2019 г."], ["2019-05-15", "2019-12-01"]),
    ],
)
def test_other_calendars_quarters_and_languages(texts, days):
    assert parse(*texts) == [date.fromisoformat(day) for day in days]


@pytest.mark.parametrize("slip", ["1070102", "2561-01-31", "107/01/02", "3 listopada 2020"])
def test_one_slip_is_not_taken_for_another_calendar(slip):
    assert parse(*(f"2020-01-{day}" for day in range(1, 30)), slip)[-1] is None


def test_weeks_are_no_quarters_and_a_word_among_quarters_changes_none():
    assert set(parse(*(f"KW {week} 2020" for week in range(1, 20)))) == {None}
    assert parse("20181", "20182", "unknown") == [date(2018, 1, 1), date(2018, 4, 1), None]


def parse_cells(*cells):
    return parse(
        *(duckdb.execute(f"select {date_text_sql('$1')}", [cell]).fetchall()[0][0] for cell in cells)
    )


@pytest.mark.parametrize(
    "cell",
    [
        *("Fri 13.03.2020", "Fri 13.03.2020 14.30.00", "pe 13.3.2020", "mar. 13/03/2020", "13.03.2020 r."),
        *(
            "Sold on 13 March 2020",
            "såld 13 mars 2020",
            "Friday the 13th of March, 2020",
            "Sold Mar 13, 2020 (auction)",
        ),
        *("2020年3月13日(金)", "成交于2020-03-13", "Fri Mar 13 10:00:00 UTC 2020", "13.03.2020 kl. 14:30"),
    ],
)
def test_words_around_a_date(cell):
    assert parse_cells(cell) == [date(2020, 3, 13)]


def test_a_weekday_that_is_spelled_as_a_month_is_none():
    assert parse("mar 5 may 2020", "mié 1 ene 2020") == [date(2020, 5, 5), date(2020, 1, 1)]


@pytest.mark.parametrize(
    "text", ["lot 3 2020", "r13-03-2020", "book 43891", "13 high street 2020", "12 may road 7 2020"]
)
def test_other_numbers_among_words_are_no_dates(text):
    assert parse(text) == [None]


def test_a_weekday_settles_the_order():
    assert parse("Fri 03.04.2020") == parse("Freitag, 03.04.2020") == [date(2020, 4, 3)]
    assert parse("Wed 03.04.2020") == [date(2020, 3, 4)]
    with pytest.raises(InputError, match="date_format"):
        parse("Sold 03.04.2020")


DAILY = [date(2018, 1, 1) + timedelta(day) for day in range(0, 1400, 3)]
MONTHLY = [date(year, month, 1) for year in range(2018, 2022) for month in range(1, 13)]
SIX_DIGIT_PATTERNS = ["%y%m%d", "%d%m%y", "%m%d%y"]
SIX_DIGIT_FILES = [
    DAILY,
    DAILY[:60],
    MONTHLY,
    MONTHLY[12:36],
    [day - timedelta(1) for day in MONTHLY],
    [day.replace(year=day.year - 14) for day in DAILY if (day.month, day.day) != (2, 29)],
]


@pytest.mark.parametrize("pattern", SIX_DIGIT_PATTERNS)
@pytest.mark.parametrize("days", SIX_DIGIT_FILES)
def test_six_digits_are_settled_by_the_whole_file(days, pattern):
    assert parse(*(f"{day:{pattern}}" for day in days)) == days
    assert parse(*(f"{day:{pattern}}".lstrip("0") for day in days)) == days


@pytest.mark.parametrize("pattern", SIX_DIGIT_PATTERNS)
@pytest.mark.parametrize("days", SIX_DIGIT_FILES)
def test_six_digits_are_read_rightly_or_asked_about_in_any_later_year(days, pattern, set_year):
    texts = [f"{day:{pattern}}" for day in days]
    for year in range(2022, 2070, 3):
        set_year(year)
        with suppress(InputError):
            assert parse(*texts) == days, year
        assert parse(*texts, date_format=pattern) == days


def test_six_digits_are_asked_about_once_a_rival_order_no_longer_lies_in_the_future(set_year):
    texts = [f"{day:%y%m%d}" for day in DAILY[:60]]
    assert parse(*texts) == DAILY[:60]
    set_year(2027)
    with pytest.raises(InputError, match=r"18 January 2001 or 1 January 2018.*date_format"):
        parse(*texts)


@pytest.mark.parametrize("years", [range(2001, 2013), [2012], range(1990, 2024)])
def test_years_and_months_stay_so(years):
    days = [date(year, month, 1) for year in years for month in range(1, 13)]
    assert parse(*(f"{day:%Y%m}" for day in days)) == days


def test_a_month_of_serial_dates_stays_so():
    assert parse(*map(str, range(40101, 40129)))[0] == date(2009, 10, 15)


def test_six_digits_that_the_file_does_not_settle_are_asked_about():
    for texts in (["030405", "040506"], [f"20{month:02}01" for month in range(1, 13)]):
        with pytest.raises(InputError, match="%y%m%d"):
            parse(*texts)
    assert parse("030405", date_format="day_first") == [date(2005, 4, 3)]
    assert parse("10318", date_format="%d%m%y") == [date(2018, 3, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "29OCT2019",
        "29OCT2019:10:30:00",
        "29OCT19:10:30",
        "20191029T103000",
        "2019-10-29 T10:30",
        "Tue 29 Oct 2019 T 10:30",
        "2019-10-29 T1030",
    ],
)
def test_the_last_letter_of_a_month_does_not_begin_a_time(text):
    assert parse_cells(text, "13NOV19" if text == "29OCT19:10:30" else text)[0] == date(2019, 10, 29)
