import datetime as dt

import pytest

from forms.values import AmbiguousDate, date_order_of, parse_date, parse_number, parse_time, parse_whole, parse_yes_no


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.5", 1.5),
        ("1,5", 1.5),
        ("0,056", 0.056),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234 567", 1234567),
        ("\u22122e3", -2000),
    ],
)
def test_numbers_are_read_with_either_decimal_mark(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(("text", "number"), [("12", 12), ("12.0", 12), ("1,025", 1025), ("007", 7)])
def test_whole_numbers_may_have_a_thousands_mark_or_an_empty_fraction(text, number):
    assert parse_whole(text) == number


@pytest.mark.parametrize(
    ("text", "time"), [("3:30 PM", "15:30"), ("630", "06:30"), ("12am", "00:00"), ("15:30:05", "15:30:05")]
)
def test_times_are_read_as_creel_sheets_write_them(text, time):
    assert parse_time(text) == dt.time.fromisoformat(time)


@pytest.mark.parametrize(
    "text",
    ["2019-02-26", "20190226", "2/26/2019", "26.02.2019", "26-Feb-19", "February 26, 2019", "2019-02-26 00:00:00"],
)
def test_a_date_with_one_reading_needs_no_order(text):
    assert parse_date(text) == dt.date(2019, 2, 26)


def test_a_date_with_two_readings_needs_an_order():
    with pytest.raises(AmbiguousDate, match="2024-03-06 or 2024-06-03"):
        parse_date("3/6/2024")
    assert parse_date("3/6/2024", "dmy") == dt.date(2024, 6, 3)
    with pytest.raises(ValueError, match="month/day/year order"):
        parse_date("25/6/2024", "mdy")


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        (["3/6/2024", "25/6/2024"], "dmy"),
        (["3/6/2024", "6/25/2024", "2024-06-01"], "mdy"),
        (["3/6/2024", "6/6/2024"], None),
        (["25/6/2024", "6/25/2024"], None),
    ],
)
def test_a_column_proves_its_date_order_only_when_its_dates_agree(texts, order):
    assert date_order_of(texts) == order


def test_yes_and_no_have_several_spellings():
    assert [parse_yes_no(text) for text in ("TRUE", "y", "1", "No", "0")] == [True, True, True, False, False]


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_number, "1,500", "could mean 1500 or 1.500"),
        (parse_number, "nan", "not a number"),
        (parse_number, "1_000", "not a number"),
        (parse_number, "1e999", "too large"),
        (parse_whole, "1.5", "not a whole number"),
        (parse_whole, "2.000", "could mean 2 or 2000"),
        (parse_whole, "1e16", "too large"),
        (parse_time, "24:00", "not a time of day"),
        (parse_time, "7", "not a time such as"),
        (parse_date, "2023-02-29", "not a date"),
        (parse_date, "45123", "not a date"),
        (parse_yes_no, "maybe", "not yes or no"),
    ],
)
def test_a_doubtful_value_is_refused_in_words_that_can_follow_it(parse, text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)
