"""What a spreadsheet's typed cell says as text, and how large a sheet may be."""

import datetime as dt
import re
from functools import lru_cache

MOST_ROWS = 1_048_576
MOST_CELLS = 5_000_000
LARGEST_UNPACKED_BYTES = 400 * 2**20
EXACT_DIGITS = 15
"""A spreadsheet keeps no more of a number."""

_DECORATION = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*][^-]', re.IGNORECASE)
_PADDED = re.compile(r"0+(-0+)*")


def cell_text(value: object, number_format: str) -> str:
    """The cell's whole value, never a rounded display of it, with the zeros that its format puts on a code."""
    pattern = _pattern(number_format)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return _number(value, pattern)
    if isinstance(value, dt.datetime):
        moment = (value + dt.timedelta(seconds=0.5)).replace(microsecond=0)
        return moment.isoformat(" ") if moment.time() != dt.time() or "h" in pattern else moment.date().isoformat()
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value, None) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        total = round(value.total_seconds())
        minutes, seconds = divmod(abs(total), 60)
        # Excel takes a typed 1:30 for hours and minutes. Giving it back as typed lets a field of seconds read it.
        ending = f":{seconds:02}" if seconds or "s" in pattern else ""
        return f"{'-' * (total < 0)}{minutes // 60:02}:{minutes % 60:02}{ending}"
    return str(value)


@lru_cache(maxsize=256)
def _pattern(number_format: str) -> str:
    return _DECORATION.sub("", number_format.replace('"-"', "-")).replace("\\", "").partition(";")[0].strip().lower()


def _number(value: float, pattern: str) -> str:
    if "%" in pattern:
        # Whether 50% means 50 or 0.5 depends on the column, so the sign stays for its parser to judge.
        return f"{value * 100:.{EXACT_DIGITS}g}%"
    if abs(value) >= 10**EXACT_DIGITS or "e+" in pattern:
        # This may have been a tag such as 12E3, or one that lost digits. Serial numbers refuse this spelling.
        return re.sub(r"\.?0*E", "E", f"{value:.{EXACT_DIGITS - 1}E}")
    text = f"{value + 0:.{EXACT_DIGITS}g}"
    if text.isdigit() and pattern == "0.0":
        return f"{text}.0"
    if text.isdigit() and _PADDED.fullmatch(pattern):
        text = text.zfill(pattern.count("0"))
        for from_end, mark in enumerate(reversed(pattern)):
            if mark == "-":
                text = f"{text[:-from_end]}-{text[-from_end:]}"
    return text
