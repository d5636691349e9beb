"""Kinds of field, and whole fields, that several fisheries forms share."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Annotated

from forms.fields import Code, Field, Number, Reading, Serial, Text, Time, Whole


@dataclass(frozen=True)
class Age(Field):
    """European notation: years in fresh water, a point, years at sea. `x` is a part that could not be read."""

    def parse(self, text: str, reading: Reading) -> str:
        age = text.lower().replace(",", ".")
        if age in ("1", "2"):
            # A spreadsheet's spelling of 1.0 and 2.0. A larger bare number may be a total age, so it is refused.
            age += ".0"
        if not re.fullmatch(r"[0-9x]\.[0-9x]", age) or age == "x.x":
            raise ValueError("is not an age such as 1.3 (fresh water, then sea) or x.3 (partly read)")
        return age


@dataclass(frozen=True)
class Frequency(Field):
    """Kilohertz, as text. Receivers show megahertz, so `151.205` is taken too."""

    def parse(self, text: str, reading: Reading) -> str:
        if megahertz := re.fullmatch(r"([0-9]{2,3})[.,]([0-9]{1,3})", text):
            return megahertz[1] + megahertz[2].ljust(3, "0")
        if kilohertz := re.fullmatch(r"([0-9]{5,6})(\.0+)?", text):
            return kilohertz[1]
        raise ValueError("is not a frequency such as 151205 (kHz) or 151.205 (MHz)")


@dataclass(frozen=True)
class PulseCode(Field):
    def parse(self, text: str, reading: Reading) -> str:
        if not (digits := re.fullmatch(r"([0-9]{1,3})(\.0+)?", text)):
            raise ValueError("is not a pulse code of up to three digits")
        return f"{int(digits[1]):02}"


@dataclass(frozen=True)
class Card(Serial):
    """A scale card's number. Card 03 is card 3; cards with letters or dashes are kept as written."""

    def parse(self, text: str, reading: Reading) -> str:
        if digits := re.fullmatch(r"0*([0-9]{1,9})(\.0+)?", text):
            return digits[1]
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]*", super().parse(text, reading)):
            raise ValueError("is not a card number")
        return text


@dataclass(frozen=True)
class Seconds(Whole):
    """A short length of time, typed as seconds, `m:ss` or `h:mm:ss`."""

    def parse(self, text: str, reading: Reading) -> int:
        if clock := re.fullmatch(r"(?:([0-9]{1,2}):)?([0-9]{1,2}):([0-5][0-9])", text):
            text = str(int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + int(clock[3]))
        return super().parse(text, reading)


TimeOfDay = Annotated[dt.time | None, Time("Time")]
Species = Annotated[str | None, Code("Species", codes="species", required=True, carry=True)]
RiverMile = Annotated[float | None, Number("River mile", decimals=1)]
TagNumber = Annotated[str | None, Serial("Tag number")]
TagColor = Annotated[str | None, Code("Tag colour", codes="tag_color")]
RadioFrequency = Annotated[str | None, Frequency("Frequency", unit="kHz", group="radio")]
RadioPulse = Annotated[str | None, PulseCode("Pulse code", group="radio")]
Latitude = Annotated[float | None, Number("Latitude", unit="°", low=-90, high=90, group="position")]
Longitude = Annotated[
    float | None, Number("Longitude", unit="°", low=-180, high=180, group="position", help="West is negative")
]
Site = Annotated[str | None, Text("Site", codes="site", carry=True)]
