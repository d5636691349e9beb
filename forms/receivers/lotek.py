"""Text dumps from Lotek SRX600 and SRX800 receivers: a history of settings, then tables of detections."""

import datetime as dt
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from forms.errors import Refusal
from forms.fields import Reading
from forms.fish_fields import Frequency
from forms.receivers.downloads import Download
from forms.receivers.sources import Source
from forms.values import AmbiguousDate, date_order_of, parse_date, parse_time
from forms.wording import counted, quoted

_UNREADABLE_ID = 999
_START = re.compile(r"^\W*SRX[ _-]?[68]00\b.*Information:", re.MULTILINE | re.IGNORECASE)
_COLUMNS = "date time channel tag id antenna power"
_WIDTHS = {_COLUMNS: 6, f"{_COLUMNS} latitude longitude": 8}
_TITLES = ("id only records:", "id + gps positions:")
_DIGITS = re.compile(r"[0-9]{1,6}")


def is_lotek(head: str) -> bool:
    return bool(_START.search(head))


def read_lotek(text: str, download: Download) -> Source:
    # A spreadsheet may have put a tab, a comma or a semicolon between any two words.
    gap = r'[\s;"]+' if re.search(r"^\W*Date[^,\w]+Time", text, re.MULTILINE) else r'[\s;",]+'
    lines = [
        (number, words) for number, line in enumerate(text.split("\n"), 1) if (words := re.sub(gap, " ", line).split())
    ]
    dates = [word for _, words in lines for word in words[:2] if word.count("/") == 2]
    dump = _Dump(replace(download, date_order=download.date_order or date_order_of(dates)))
    for number, words in lines:
        try:
            dump.read(number, words)
        except ValueError as reason:
            raise Refusal(f"{download.name}, line {number}: {reason}. Nothing was imported.") from None
    if not dump.ended:
        raise Refusal(f'{download.name} does not finish with "End of Data", so it is cut short. Download it again.')
    rows, offset = download.rows, download.options.mortality_offset
    download.notes.append(
        f"{download.name} holds {counted(len(rows), 'detection')}: "
        f"{sum(bool(row.cells['latitude']) for row in rows):,} with a position, "
        f"{sum(not row.cells['pulse_code'] for row in rows):,} with an unreadable code."
    )
    if offset is None:
        download.notes.append(
            "Each ID was kept as its own tag, with mortality blank. If these tags signal death by adding a number "
            "to their ID, withdraw this load and load the file with --mortality-offset."
        )
    return replace(download.source(), blank_code_is_unreadable=True, settings={"--mortality-offset": offset})


class _Dump:
    def __init__(self, download: Download) -> None:
        self._download = download
        self._frequencies: dict[int, list[tuple[dt.datetime, str]]] = defaultdict(list)
        self._changed = dt.datetime.min
        self._in_scan_table = self._in_data = self.ended = False
        self._width = 0

    def read(self, number: int, words: list[str]) -> None:
        line = " ".join(words).lower()
        if line == "end of data":
            self.ended, self._in_data, self._width = True, False, 0
        elif self.ended and not line.startswith("srx"):
            raise ValueError(f'{quoted(" ".join(words))} comes after "End of Data"')
        elif self.ended:
            raise ValueError("a second dump starts here. Load each dump from its own file")
        elif line in _TITLES or line.strip("* ") == "data segment":
            self._in_data, self._width = True, 0
        elif line in _WIDTHS:
            self._in_data, self._width = True, _WIDTHS[line]
        elif self._in_data:
            self._detection(number, words)
        else:
            self._setting(line, words)

    def _setting(self, line: str, words: list[str]) -> None:
        if self._in_scan_table and _DIGITS.fullmatch(words[0]) and len(words) > 1:
            megahertz = f"{words[1]}.0" if words[1].isdigit() else words[1]
            try:
                frequency = Frequency("Frequency").parse(megahertz, Reading())
            except ValueError as reason:
                raise ValueError(f"{quoted(words[1])} {reason}") from None
            self._frequencies[int(words[0])].append((self._changed, frequency))
            return
        self._in_scan_table = line.startswith("channel frequency")
        if re.match(r"\d+/\d+/\d+ \d+:\d+", line):
            raise ValueError("a detection comes before the names of its columns")
        if line.startswith("changed:") and len(words) > 2:
            with suppress(ValueError):
                self._changed = self._moment(words[1], " ".join(words[2:]))

    def _detection(self, number: int, words: list[str]) -> None:
        if len(words) > 2 and words[2].upper() in ("AM", "PM"):
            words = [words[0], f"{words[1]} {words[2]}", *words[3:]]
        if len(words) != self._width:
            raise ValueError(f"{quoted(' '.join(words))} is not a whole row of ID records or of ID and GPS positions")
        date, time, channel, id, antenna, power, *position = words
        for what, text in (("channel", channel), ("tag ID", id)):
            if not _DIGITS.fullmatch(text):
                raise ValueError(f"the {what} {quoted(text)} is not a number")
        moment = self._moment(date, time)
        code, mortality = self._tag(int(id))
        self._download.add(
            number,
            date=moment.date().isoformat(),
            time=moment.time().isoformat(),
            antenna=antenna,
            radio_frequency=self._frequency(int(channel), moment),
            pulse_code=code,
            mortality=mortality,
            signal_strength=power,
            **dict(zip(("latitude", "longitude"), position, strict=False)),
        )

    def _moment(self, date: str, time: str) -> dt.datetime:
        try:
            return dt.datetime.combine(parse_date(date, self._download.date_order), parse_time(time))
        except AmbiguousDate as doubt:
            raise ValueError(f"{quoted(date)} {str(doubt).partition(':')[0]}: use --date-order") from None
        except ValueError as reason:
            raise ValueError(f"{quoted(f'{date} {time}')} {reason}") from None

    def _tag(self, id: int) -> tuple[str, str]:
        offset = self._download.options.mortality_offset
        if id == _UNREADABLE_ID:
            return "", ""
        if offset is None:
            return str(id), ""
        return (str(id - offset), "true") if id > offset else (str(id), "false")

    def _frequency(self, channel: int, moment: dt.datetime) -> str:
        """A channel can be retuned, so the scan table in force at the time decides."""
        tunings = self._frequencies[channel]
        if in_force := [tuning for tuning in tunings if tuning[0] <= moment]:
            return max(reversed(in_force), key=lambda tuning: tuning[0])[1]
        if len({frequency for _, frequency in tunings}) != 1:
            raise ValueError(f"no scan table says which frequency channel {channel} had at that time")
        return tunings[0][1]
