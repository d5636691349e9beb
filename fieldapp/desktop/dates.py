"""Dates as the screens say them."""

import datetime as dt


def short_date(date: dt.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


def long_date(date: dt.date) -> str:
    return f"{date:%A} {date.day} {date:%B %Y}"
