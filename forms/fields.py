"""The kinds of field. One of these, as `Annotated` metadata, is the whole definition of a field.

A value has three shapes: the text that a person types, the Python value on a model, and the plain value that is
stored and exported (text, a number or a boolean; dates and times as ISO text).
"""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, TypeAlias

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from forms.study import Study
from forms.values import DateOrder, parse_date, parse_number, parse_time, parse_whole, parse_yes_no
from forms.wording import listed, quoted

Plain: TypeAlias = str | int | float | bool | None

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_SPREADSHEET_EXPONENT = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_SPREADSHEET_DATE = re.compile(
    rf"\d\d?-{_MONTH}(-\d\d(\d\d)?)?|{_MONTH}-\d\d|(19|20)\d\d-[01]\d-[0-3]\d( 00:00:00)?|\d\d?/\d\d?/\d{{4}}",
    re.IGNORECASE,
)


@dataclass
class Reading:
    """What reading one record's fields needs, and the reason for each that could not be read."""

    study: Study | None = None
    date: dt.date | None = None
    date_order: DateOrder | None = None
    failures: dict[str, str] = field(default_factory=dict)

    def codes(self, name: str | None) -> dict[str, str]:
        return self.study.code_list(name, self.date) if self.study and name else {}


@dataclass(frozen=True)
class Field:
    label: str
    _: KW_ONLY
    unit: str = ""
    help: str = ""
    required: bool = False
    codes: str | None = None
    """The study's code list that the value comes from."""
    carry: bool = False
    """The next record starts with this one's value."""
    advance: bool = False
    """The next record starts with the next number."""
    office: bool = False
    """The lab or the office fills it in later, so setting it does not reopen an approved day."""
    group: str | None = None
    """Fields of one group mean something only together, and merge as one."""

    plain_type: ClassVar[type] = str

    def parse(self, text: str, reading: Reading) -> Any:
        """The Python value of trimmed, non-blank text. Raises `ValueError` with words that can follow the value."""
        raise NotImplementedError

    def plain(self, value: Any) -> Plain:
        return value  # type: ignore[no-any-return]

    def read(self, value: object, reading: Reading) -> Any:
        """The Python value of typed text or of a plain value. Blank is None."""
        text = as_text(value).strip()
        if not text or self._means_blank(text, reading):
            return None
        if _UNPRINTABLE.search(text):
            raise ValueError("has a character that cannot be printed")
        return self.parse(text, reading)

    def _means_blank(self, text: str, reading: Reading) -> bool:
        """R and people write NA for a blank. In free text, or in a list that has it, it may be meant."""
        if len(text) > 3 or text.upper() not in ("NA", "N/A") or isinstance(self, Text):
            return False
        return _matching_code(text, reading.codes(self.codes)) is None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.with_info_before_validator_function(self._validate, handler(source))

    def _validate(self, value: object, info: core_schema.ValidationInfo) -> Any:
        if not isinstance(info.context, Reading):
            return self.read(value, Reading())
        try:
            return self.read(value, info.context)
        except ValueError as error:
            # A half-right record still goes through the rules, so that every problem shows at once.
            info.context.failures[str(info.field_name)] = f"{quoted(as_text(value).strip())} {error}."
            return None


def as_text(value: object) -> str:
    """A plain value as it is exported, and as it would be typed."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Text(Field):
    """Free text. With `codes`, a listed spelling is preferred and an unlisted value is only a warning."""

    longest: int = field(default=80, kw_only=True)
    lines: bool = field(default=False, kw_only=True)

    def parse(self, text: str, reading: Reading) -> str:
        if len(text) > self.longest:
            raise ValueError(f"is longer than {self.longest:,} characters")
        if not self.lines and ("\n" in text or "\r" in text):
            raise ValueError("must be on one line")
        # A non-breaking or doubled space would make a second site or crew that looks just like the first.
        text = text.replace("\r\n", "\n") if self.lines else " ".join(text.split())
        return _matching_code(text, reading.codes(self.codes)) or text


@dataclass(frozen=True)
class Code(Field):
    """One code of the study's list, given as the code or as its label. With no list, any short text will do."""

    refused: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)
    """Words that no value may hold, each with the reason."""

    def parse(self, text: str, reading: Reading) -> str:
        for word, reason in self.refused.items():
            if word in text.lower():
                raise ValueError(f"is refused: {reason}")
        codes = reading.codes(self.codes)
        if not codes:
            return Text(self.label).parse(text, reading)
        if code := _matching_code(text, codes):
            return code
        choices = (code if _folded(code) == _folded(label) else f"{code} ({label})" for code, label in codes.items())
        raise ValueError(f"is not in the study's list: use {listed(choices)}")


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    if re.fullmatch(r"[0-9]+(\.0+)?", text):
        return text.partition(".")[0].lstrip("0") or "0"
    return re.sub(r"[\s_-]+", " ", text.casefold().replace("’", "'"))


def _matching_code(text: str, codes: dict[str, str]) -> str | None:
    if text in codes or not codes:
        return text if codes else None
    wanted = _folded(text)
    matches = [code for code in codes if _folded(code) == wanted]
    matches = matches or [code for code, label in codes.items() if _folded(label) == wanted]
    return matches[0] if len(matches) == 1 else None


@dataclass(frozen=True)
class Serial(Field):
    """A number printed on something. It is text, so leading zeros and letters are kept."""

    def parse(self, text: str, reading: Reading) -> str:
        if _SPREADSHEET_EXPONENT.fullmatch(text):
            raise ValueError("was rounded by a spreadsheet and has lost digits: type the column again as text")
        if _SPREADSHEET_DATE.fullmatch(text):
            raise ValueError("was turned into a date by a spreadsheet: type the column again as text")
        if re.fullmatch(r"[0-9]+\.0+", text):
            raise ValueError("was saved as a decimal and may have lost digits: type the column again as text")
        return Text(self.label, longest=40).parse(text, reading)


@dataclass(frozen=True)
class _Bounded(Field):
    low: float | None = field(default=0, kw_only=True)
    high: float | None = field(default=None, kw_only=True)

    def check_bounds(self, number: float) -> None:
        if self.low is not None and self.high is not None and not self.low <= number <= self.high:
            raise ValueError(f"must be from {self.low:,.12g} to {self.high:,.12g}")
        if self.low is not None and number < self.low:
            raise ValueError(f"must be {self.low:,.12g} or more")
        if self.high is not None and number > self.high:
            raise ValueError(f"must be {self.high:,.12g} or less")


@dataclass(frozen=True)
class Whole(_Bounded):
    plain_type = int

    def parse(self, text: str, reading: Reading) -> int:
        number = parse_whole(text)
        self.check_bounds(number)
        return number


@dataclass(frozen=True)
class Number(_Bounded):
    decimals: int | None = field(default=None, kw_only=True)

    plain_type = float

    def parse(self, text: str, reading: Reading) -> float:
        number = parse_number(text) + 0.0  # Adding zero turns -0.0 into 0.0.
        self.check_bounds(number)
        if self.decimals is not None:
            if abs(round(number, self.decimals) - number) > 1e-9:
                raise ValueError(f"must be to the nearest {10**-self.decimals:g}")
            number = round(number, self.decimals)
        codes = reading.codes(self.codes)
        if codes and number not in map(parse_number, codes):
            raise ValueError(f"is not in the study's list: use {listed(codes)}")
        return number


@dataclass(frozen=True)
class YesNo(Field):
    plain_type = bool

    def parse(self, text: str, reading: Reading) -> bool:
        return parse_yes_no(text)


@dataclass(frozen=True)
class Date(Field):
    def parse(self, text: str, reading: Reading) -> dt.date:
        return parse_date(text, reading.date_order)

    def plain(self, value: dt.date) -> str:
        return value.isoformat()


@dataclass(frozen=True)
class Time(Field):
    seconds: bool = field(default=False, kw_only=True)

    def parse(self, text: str, reading: Reading) -> dt.time:
        return parse_time(text)

    def plain(self, value: dt.time) -> str:
        return value.isoformat("seconds" if self.seconds or value.second else "minutes")
