"""Coded-wire-tag recoveries in the Pacific Salmon Commission's format 4.1, as RMIS gives them out."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass, field

from forms.fields import Field, Number, Reading, Serial, Text, Whole
from forms.labs.cells import place_of, refuse, typed_rows
from forms.tables import Table
from forms.values import parse_date
from forms.wording import counted, listed

TAG_STATUSES = {
    "1": "read",
    "2": "no tag",
    "3": "lost",
    "4": "unreadable",
    "7": "unresolved",
    "8": "head not processed",
    "9": "blank wire",
}
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE = re.compile(
    rf"\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d+|\d\d?/\d\d?/\d+|\d{{4}}-\d\d-\d\d([ T]00:00:00)?", re.IGNORECASE
)
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_WIDTHS = {"period": 2, "recorded_mark": 4, "sampled_mark": 4}


@dataclass(frozen=True)
class Recovery:
    reporting_agency: str
    run_year: int
    recovery_id: str
    """The head number."""
    species: str
    recovery_date: str
    """`2002-05-25`, `2002-05` or `2002`."""
    tag_status: str
    tag_code: str
    estimated_number: float | None
    """None means not expanded, which is not zero."""
    others: dict[str, str] = field(default_factory=dict, compare=False)
    """Every other filled column, as text."""
    place: str = field(default="", compare=False)

    @property
    def id_is_spoiled(self) -> bool:
        """A spreadsheet made a date or a rounded number of it, so the head number cannot be known."""
        return bool(_DATE.fullmatch(self.recovery_id) or _ROUNDED.fullmatch(self.recovery_id))


@dataclass(frozen=True)
class _PartialDate(Field):
    def parse(self, text: str, reading: Reading) -> str:
        if re.fullmatch(r"(19|20)[0-9]{2}", text):
            return text
        if month := re.fullmatch(r"((?:19|20)[0-9]{2})(0[1-9]|1[0-2])", text):
            return f"{dt.date(int(month[1]), int(month[2]), 1):%Y-%m}"
        return parse_date(text, reading.date_order).isoformat()


@dataclass(frozen=True)
class _Status(Field):
    def parse(self, text: str, reading: Reading) -> str:
        if text not in TAG_STATUSES:
            raise ValueError(f"is not {listed(f'{code} ({label})' for code, label in TAG_STATUSES.items())}")
        return text


def parse_recoveries(table: Table, reading: Reading | None = None) -> tuple[list[Recovery], list[str]]:
    """The recoveries, and notes on what was mended."""
    estimate = "number_cwt_estimated" if "number_cwt_estimated" in table.columns else "estimated_number"
    fields: dict[str, Field] = {
        "reporting_agency": Text("Agency"),
        "run_year": Whole("Run year", low=1900, high=2199, required=True),
        "recovery_id": Text("Recovery", required=True),
        "species": Text("Species"),
        "recovery_date": _PartialDate("Date"),
        "tag_status": _Status("Status", required=True),
        "tag_code": Serial("Tag code"),
        estimate: Number("Estimate"),
    }
    mended: Counter[str] = Counter()

    def padded(column: str, text: str, width: int) -> str:
        if text.isdecimal() and len(text) < width:
            mended[column] += 1
            return text.zfill(width)
        return text

    recoveries, faults = [], []
    for row, values in typed_rows(table, fields, reading):
        place, number, code = place_of(table, row), values.pop(estimate), values["tag_code"] or ""
        if values["tag_status"] == "1" and not code:
            faults.append(f"{place}: tag_status 1 says that the tag was read, but tag_code is blank.")
        # A code is three or more pairs of digits, so an odd length has lost a zero too.
        values["tag_code"] = padded("tag_code", code, max(6, len(code) + len(code) % 2))
        others = {
            column: padded(column, text, _WIDTHS.get(column, 0))
            for column, text in row.cells.items()
            if text and column not in fields
        }
        given = {name: value or "" for name, value in values.items() if name != "run_year"}
        recoveries.append(
            Recovery(**given, run_year=values["run_year"], estimated_number=number, others=others, place=place)
        )
    refuse(faults)
    notes = [
        f"{table.name}: put back the leading zeros of {name} in {counted(n, 'row')}." for name, n in mended.items()
    ]
    return recoveries, notes
