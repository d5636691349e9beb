"""How values are spelled in a data map's cells.

Reading gives the text that a CSV file would hold, and leaves judging it to the form. Both directions raise
`ValueError` with words that can follow the value.
"""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from forms.fields import as_text
from forms.study import Study

_MINUTE_PARTS = 10_000
_DEGREE_PARTS = 60 * _MINUTE_PARTS


class Spelling:
    """One field in one cell, right-aligned. Other spellings join or split several of either."""

    def read(self, cells: Sequence[str], study: Study) -> list[str]:
        """Text for each field, from untrimmed cells that are not all blank."""
        return [self.read_one(cells[0].strip(), study)]

    def write(self, values: Sequence[Any], width: int, study: Study) -> list[str]:
        """Text for each cell, from plain values that are not all None. What is left short is right-aligned."""
        return [self.write_one(values[0], width, study)]

    def read_one(self, text: str, study: Study) -> str:
        return text

    def write_one(self, value: Any, width: int, study: Study) -> str:
        return as_text(value).removesuffix(".0") if isinstance(value, float) else as_text(value)

    def blank(self) -> str:
        """What a blank cell means."""
        return ""

    def left_out(self, value: Any) -> str | None:
        """The part of a value that is finer than the map, if it has one."""
        return None


def _digits(text: str, most: int, what: str) -> str:
    if not re.fullmatch(rf"[0-9]{{1,{most}}}", text):
        raise ValueError(f"is not {what}")
    return text.zfill(most)


def _zero_filled(text: str, width: int) -> str:
    return text.zfill(width) if text.isdecimal() else text.ljust(width)


class Left(Spelling):
    def write_one(self, value: Any, width: int, study: Study) -> str:
        return as_text(value).ljust(width)


class Capitalised(Spelling):
    def write_one(self, value: Any, width: int, study: Study) -> str:
        return (value[:1].upper() + value[1:]).ljust(width)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class ZeroFilled(Spelling):
    digits: int = 0
    """The fewest digits that the record keeps, where the form does not restore them itself."""

    def read_one(self, text: str, study: Study) -> str:
        return text.lstrip("0").zfill(self.digits) if self.digits and text.isdecimal() else text

    def write_one(self, value: Any, width: int, study: Study) -> str:
        return _zero_filled(as_text(value), width)


class Vial(Spelling):
    def write_one(self, value: Any, width: int, study: Study) -> str:
        return as_text(value).rjust(width - 1).ljust(width)


@dataclass(frozen=True)
class Yes(Spelling):
    otherwise: str = ""

    def read_one(self, text: str, study: Study) -> str:
        if text.upper() not in ("Y", "N"):
            raise ValueError("is not Y or blank")
        return as_text(text.upper() == "Y")

    def write_one(self, value: Any, width: int, study: Study) -> str:
        return "Y" if value else ""

    def blank(self) -> str:
        return self.otherwise


@dataclass(frozen=True)
class Day(Spelling):
    short_year: bool = False

    def read_one(self, text: str, study: Study) -> str:
        if self.short_year and len(text) == 6:
            text = ("19" if text >= "69" else "20") + text
        try:
            if re.fullmatch("[0-9]{8}", text):
                return dt.date.fromisoformat(text).isoformat()
        except ValueError:
            raise ValueError("is not a day of the calendar") from None
        raise ValueError("is not a date written as YYYYMMDD")

    def write_one(self, value: Any, width: int, study: Study) -> str:
        return str(value).replace("-", "")


@dataclass(frozen=True)
class Clock(Spelling):
    """`hhmm` in one cell, or the hour, the minute and perhaps the second in a cell each."""

    cells: int = 1

    def read(self, cells: Sequence[str], study: Study) -> list[str]:
        most = 4 if self.cells == 1 else 2
        digits = "".join(_digits(cell.strip(), most, "a time on the 24-hour clock") for cell in cells)
        parts = re.findall("..", digits)
        if parts[0] > "23" or max(parts) > "59":
            raise ValueError("is not a time on the 24-hour clock")
        return [":".join(parts)]

    def write(self, values: Sequence[Any], width: int, study: Study) -> list[str]:
        parts = [*values[0].split(":"), "00"]
        return [parts[0] + parts[1]] if self.cells == 1 else parts[: self.cells]

    def left_out(self, value: Any) -> str | None:
        return "the seconds" if self.cells < 3 and value[5:] not in ("", ":00") else None


class Duration(Spelling):
    def write_one(self, value: Any, width: int, study: Study) -> str:
        return f"{value // 3600:02}:{value // 60 % 60:02}:{value % 60:02}"


class Miles(Spelling):
    def write_one(self, value: Any, width: int, study: Study) -> str:
        if abs(round(value, 1) - value) > 1e-9:
            raise ValueError("is finer than the map's tenths of a mile")
        return f"{value:.1f}"


class MilesAndTenths(Miles):
    """`207` is mile 20.7."""

    def read(self, cells: Sequence[str], study: Study) -> list[str]:
        if re.fullmatch("[ 0-9][0-9] ", cells[0]):
            raise ValueError("has miles but no tenths")
        digits = _digits(cells[0].strip(), 3, "miles and tenths, such as 207 for mile 20.7")
        return [f"{int(digits[:2])}.{digits[2]}"]

    def write_one(self, value: Any, width: int, study: Study) -> str:
        return super().write_one(value, width, study).replace(".", "").zfill(width)


class Age(Spelling):
    """`13` is age 1.3. A half that is blank or `x` could not be read."""

    def read(self, cells: Sequence[str], study: Study) -> list[str]:
        text = cells[0].replace(" ", "x") if len(cells[0]) == 2 else cells[0].strip()
        if not re.fullmatch("[0-9xX]{2}", text):
            raise ValueError("is not an age in two columns, such as 13 for 1.3 or x3 for x.3")
        return [".".join(text.lower())]

    def write_one(self, value: Any, width: int, study: Study) -> str:
        return str(value).replace(".", "")


class CardAndFish(Spelling):
    def read(self, cells: Sequence[str], study: Study) -> list[str]:
        halves = [half.strip() for half in cells[0].split("-")]
        if len(halves) != 2:
            raise ValueError("is not a card and a fish number, such as 03-07")
        return halves

    def write(self, values: Sequence[Any], width: int, study: Study) -> list[str]:
        halves = [_zero_filled(as_text(value), 2) for value in values]
        if "-" in halves[0]:
            raise ValueError("has a dash in the card, where the map's dash parts the card from the fish")
        return ["-".join(halves)]


class InchesAndEighths(Spelling):
    def read(self, cells: Sequence[str], study: Study) -> list[str]:
        inches, eighths = (cell.strip() for cell in cells)
        if not re.fullmatch("[0-9]{1,2},[0-7]", f"{inches},{eighths}"):
            raise ValueError("is not inches and eighths, such as 7,4 for 7.5 inches")
        return [str(int(inches) + int(eighths) / 8)]

    def write(self, values: Sequence[Any], width: int, study: Study) -> list[str]:
        if values[0] * 8 % 1:
            raise ValueError("is not a whole number of eighths of an inch")
        return [str(part) for part in divmod(int(values[0] * 8), 8)]


class TagColor(Spelling):
    def read_one(self, text: str, study: Study) -> str:
        colors = study.data_maps.tag_colors.items()
        return next((color for color, letter in colors if letter.upper() == text.upper()), text)

    def write_one(self, value: Any, width: int, study: Study) -> str:
        letter = study.data_maps.tag_colors.get(value, as_text(value))
        if len(letter) > width or self.read_one(letter, study) != value:
            raise ValueError("has no letter of its own under data_maps.tag_colors in the study")
        return letter


@dataclass(frozen=True)
class Degrees(Spelling):
    """`DDD MM.MMMM`, whose sign the study supplies."""

    axis: Literal["latitude", "longitude"]

    def read_one(self, text: str, study: Study) -> str:
        if not (parts := re.fullmatch(r"([0-9]{1,3}) +([0-5]?[0-9](\.[0-9]{1,8})?)", text)):
            raise ValueError("is not degrees and minutes, such as 060 27.0103")
        return f"{self._sign(study) * (int(parts[1]) + float(parts[2]) / 60) + 0.0:.7f}"

    def write_one(self, value: Any, width: int, study: Study) -> str:
        if value * self._sign(study) < 0:
            raise ValueError(f"is not in the hemisphere that the study gives as data_maps.{self.axis}")
        degrees, parts = divmod(round(abs(value) * _DEGREE_PARTS), _DEGREE_PARTS)
        return f"{degrees:03} {parts / _MINUTE_PARTS:07.4f}"

    def left_out(self, value: Any) -> str | None:
        nearest = round(value * _DEGREE_PARTS) / _DEGREE_PARTS
        return "the digits past 0.0001 minute" if abs(nearest - value) > 6e-8 else None

    def _sign(self, study: Study) -> int:
        hemisphere = getattr(study.data_maps, self.axis)
        if hemisphere is None:
            raise ValueError(f"needs a hemisphere, and the study gives none: set data_maps.{self.axis}")
        return 1 if hemisphere in ("north", "east") else -1
