"""Downloads from ATS R4520C and R4500S receivers: a short heading, a line of column names, and a line a reading."""

import calendar
import datetime as dt
import re
from contextlib import suppress

from forms.errors import Refusal
from forms.receivers.downloads import Download
from forms.receivers.sources import Source
from forms.values import parse_date
from forms.wording import listed, quoted

_CLOCKS = (("date",), ("date", "time"), ("yr", "day", "hr", "mn"))
_NEEDED = ("ant", "fr", "sig", "code")
_SPELLINGS = {"year": "yr", "yy": "yr", "jjj": "day", "hour": "hr", "hh": "hr", "min": "mn", "mm": "mn", "freq": "fr"}
_COUNT = re.compile(r"[0-9]{1,9}")


def is_ats(head: str) -> bool:
    return any(_is_header(_names(line)) for line in head.split("\n")[:100])


def read_ats(text: str, download: Download) -> Source:
    header: list[str] = []
    unused: set[str] = set()
    heading = []
    for number, line in enumerate(text.split("\n"), 1):
        if not any(cells := _cells(line)):
            continue
        try:
            if cells[0][:1].isalpha() and _is_header(names := _names(line)):
                header = _checked(names)
                unused.update(set(header) - {*_NEEDED, "mort", *(name for clock in _CLOCKS for name in clock)})
            elif header and (cells[0][:1].isdigit() or len(cells) >= len(_NEEDED)):
                download.add(number, **_detection(_named(header, cells), download))
            elif len(cells) > len(_NEEDED) and cells[0][:1].isdigit():
                raise ValueError("a reading comes before the line of column names")
            elif header:
                heading.append(str(number))
        except ValueError as reason:
            raise Refusal(f"{download.name}, line {number}: {reason}. Nothing was imported.") from None
    if heading:
        download.notes.append(f"{download.name}: skipped line {listed(heading, 'and')}, with no reading.")
    if unused:
        download.notes.append(
            f"{download.name}: a line is one detection, and its {listed(sorted(unused), 'and')} are not kept."
            + (" A nummort above 0 is kept as a mortality signal." if "nummort" in unused else "")
        )
    return download.source()


def _cells(line: str) -> list[str]:
    return [cell.strip(' "') for cell in re.split(r"[,;\t]", line.rstrip(",;\t "))]


def _names(line: str) -> list[str]:
    return [_SPELLINGS.get(cell, cell) for cell in _cells(line.lower())]


def _is_header(names: list[str]) -> bool:
    return set(names).issuperset(_NEEDED)


def _checked(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("two columns have the same name")
    if not any(set(names).issuperset(clock) for clock in _CLOCKS):
        raise ValueError("the column names have no Date, nor Yr, Day, Hr and Mn")
    return names


def _named(header: list[str], cells: list[str]) -> dict[str, str]:
    if header[0] == "date" and len(cells) == len(header) + 3 and cells[0].isdigit():
        header = [*_CLOCKS[-1], *header[1:]]
    if len(cells) != len(header):
        raise ValueError(f"expected {len(header)} values, but found {len(cells)}: is the download cut short?")
    return dict(zip(header, cells, strict=True))


def _detection(cells: dict[str, str], download: Download) -> dict[str, str]:
    if "date" in cells:
        day, _, time = f"{cells['date']} {cells.get('time', '')}".strip().partition(" ")
        try:
            day = parse_date(day, download.date_order or "mdy").isoformat()
        except ValueError as reason:
            raise ValueError(f"{quoted(day)} {reason}. If the day comes first, use --date-order dmy") from None
    else:
        day, time = _by_day_of_year([cells[name] for name in _CLOCKS[-1]])
    return {
        "date": day,
        "time": time.strip(),
        "antenna": cells["ant"],
        "radio_frequency": _frequency(cells["fr"], download.options.frequency_prefix),
        "pulse_code": cells["code"],
        "signal_strength": cells["sig"],
        "mortality": _mortality(cells),
    }


def _by_day_of_year(parts: list[str]) -> tuple[str, str]:
    with suppress(ValueError):
        if all(map(_COUNT.fullmatch, parts)):
            year, day, hour, minute = map(int, parts)
            first = dt.date(year + 2000 if year < 100 else year, 1, 1)
            if 1 <= day <= 365 + calendar.isleap(first.year):
                return (first + dt.timedelta(day - 1)).isoformat(), dt.time(hour, minute).isoformat("minutes")
    raise ValueError(f"{quoted(','.join(parts))} is not a year, a day of the year, an hour and a minute")


def _frequency(text: str, prefix: str | None) -> str:
    if not re.fullmatch(r"[0-9]{1,4}", text):
        return text
    if prefix is None:
        raise ValueError(
            f"{quoted(text)} is only the end of a frequency. Give its start, such as --frequency-prefix 15 for 151205"
        )
    return prefix + text.zfill(4)


def _mortality(cells: dict[str, str]) -> str:
    if "nummort" not in cells:
        return cells.get("mort", "")
    if not _COUNT.fullmatch(cells["nummort"]):
        raise ValueError(f"NumMort {quoted(cells['nummort'])} is not a count")
    return "true" if int(cells["nummort"]) else cells.get("mort") or "false"
