"""The one parser for each kind of typed value. Screens, commands and files all come through here.

Every parser takes trimmed, non-blank text and raises `ValueError` with words that can follow the value in a message.
"""

import datetime as dt
import math
import re
from functools import lru_cache
from typing import Literal

DateOrder = Literal["mdy", "dmy"]

LARGEST_WHOLE_NUMBER = 2**53
_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_TRUE = frozenset({"true", "t", "yes", "y", "1"})
_FALSE = frozenset({"false", "f", "no", "n", "0"})

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+", re.ASCII)
_ONE_MARK_BEFORE_THREE_DIGITS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.' \u00a0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,](\d+))?", re.ASCII)
_MIDNIGHT = re.compile(r"[T ]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)$", re.IGNORECASE)
_TIME = re.compile(r"(\d{1,2})(?:[:.]?(\d{2})(?::?(\d{2})(?:\.0+)?)?)? ?(?:([ap])\.?m?\.?)?", re.ASCII)


class AmbiguousDate(ValueError):
    """A date that reads as two different days."""


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma. `1,5` is 1.5; `1,500` could be either, and is refused."""
    text = text.replace("\u2212", "-")
    if _PLAIN_NUMBER.fullmatch(text):
        number = float(text)
    elif _ONE_MARK_BEFORE_THREE_DIGITS.fullmatch(text):
        raise ValueError(f"could mean {text.replace(',', '')} or {text.replace(',', '.')}: write one of those")
    elif _DECIMAL_COMMA.fullmatch(text):
        number = float(text.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(text):
        whole = text[: grouped.start(2) - 1] if grouped[2] else text
        number = float(f"{whole.replace(grouped[1], '')}.{grouped[2] or 0}")
    else:
        raise ValueError("is not a number")
    if not math.isfinite(number):
        raise ValueError("is too large")
    return number


def parse_whole(text: str) -> int:
    """Read a whole number. `12.0` is 12, and `1,025` is 1025 since it cannot be a fraction."""
    if _ONE_MARK_BEFORE_THREE_DIGITS.fullmatch(text):
        if text.endswith(".000"):
            raise ValueError(f"could mean {text[:-4]} or {text.replace('.', '')}: write one of those")
        text = text.replace(",", "")
    number = parse_number(text)
    if not number.is_integer():
        raise ValueError("is not a whole number")
    if abs(number) >= LARGEST_WHOLE_NUMBER:
        raise ValueError("is too large")
    return int(number)


def parse_yes_no(text: str) -> bool:
    # pandas writes a column of ones and noughts with points, if it has a blank.
    word = {"1.0": "1", "0.0": "0"}.get(text, text.lower())
    if word not in _TRUE | _FALSE:
        raise ValueError("is not yes or no (true or false)")
    return word in _TRUE


def parse_time(text: str) -> dt.time:
    """Read `15:30`, `15:30:05`, `3:30 PM`, `1530` or `630`."""
    match = _TIME.fullmatch(text.lower())
    if not match or not (match[2] or match[4]):
        raise ValueError("is not a time such as 15:30")
    if text.startswith("0."):
        raise ValueError("could be a spreadsheet's fraction of a day: write it as a time such as 00:25")
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if hour > 23 or minute > 59 or second > 59 or (match[4] and not 1 <= hour <= 12):
        raise ValueError("is not a time of day")
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    return dt.time(hour, minute, second)


@lru_cache(maxsize=4096)
def parse_date(text: str, order: DateOrder | None = None) -> dt.date:
    """Read a date. Without `order`, one whose day and month could swap raises `AmbiguousDate`."""
    readings = _date_readings(text)
    if order and readings and "unmistakable" not in readings:
        if order not in readings:
            raise ValueError(f"is not a date in {'month/day' if order == 'mdy' else 'day/month'}/year order")
        return readings[order]
    days = sorted(set(readings.values()))
    if not days and re.fullmatch(r"[2-5]\d{4}(\.\d+)?", text, re.ASCII):
        # Workbooks count days from 1900 or from 1904, and the number does not say which.
        raise ValueError("is not a date, but may be a spreadsheet's day number: format the column as dates")
    if not days:
        raise ValueError("is not a date such as 2024-06-30")
    if len(days) > 1:
        raise AmbiguousDate(f"could be {days[0]} or {days[1]}: write it year first")
    return days[0]


def date_order_of(texts: list[str]) -> DateOrder | None:
    """The order of day and month that a column's own dates prove, if they prove exactly one."""
    proven = {next(iter(readings)) for readings in map(_date_readings, set(texts)) if len(readings) == 1}
    proven.discard("unmistakable")
    if len(proven) != 1:
        return None
    return "mdy" if "mdy" in proven else "dmy"


def _date_readings(text: str) -> dict[str, dt.date]:
    text = _MIDNIGHT.sub("", text).lower()
    if re.fullmatch(r"\d{8}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.split(r"[-/., ]+", text)
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        orders = {"unmistakable": (first, second, third)}
    elif second.isalpha():
        orders = {"unmistakable": (third, second, first)}
    elif first.isalpha():
        orders = {"unmistakable": (third, first, second)}
    else:
        orders = {"mdy": (third, first, second), "dmy": (third, second, first)}
    return {order: day for order, pieces in orders.items() if (day := _date_from(*pieces))}


def _date_from(year: str, month: str, day: str) -> dt.date | None:
    named = [number for number, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        # Two-digit years turn over at 69, as they do in POSIX.
        full_year = int(year) if len(year) != 2 else int(year) + (1900 if int(year) >= 69 else 2000)
        date = dt.date(full_year, named[0] if named else int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return date if 1900 <= date.year <= 2199 else None
