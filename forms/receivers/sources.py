"""The columns of a detection, and a file of detections as pieces of text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from forms.fields import Date, Field, Number, Reading, Text, Time, Whole, YesNo
from forms.fish_fields import Frequency, PulseCode
from forms.tables import Table

PIECE_ROWS = 5_000


@dataclass(frozen=True)
class _Antenna(Text):
    """A number such as 3, however a spreadsheet wrote it, or a name such as AH0."""

    def parse(self, text: str, reading: Reading) -> str:
        name = super().parse(text, reading)
        digits = name.removesuffix(".0")
        return str(int(digits)) if digits.isascii() and digits.isdigit() else name


FIELDS: dict[str, Field] = {
    "date": Date("Date", required=True),
    "time": Time("Time", required=True),
    "station": Text("Station", codes="station", required=True),
    "antenna": _Antenna("Antenna", longest=20),
    "radio_frequency": Frequency("Frequency", unit="kHz", required=True),
    "pulse_code": PulseCode("Pulse code", required=True),
    "mortality": YesNo("Mortality signal"),
    "signal_strength": Whole("Signal strength", low=None),
    "latitude": Number("Latitude", unit="°", low=-90, high=90),
    "longitude": Number("Longitude", unit="°", low=-180, high=180),
    "river_mile": Number("River mile", decimals=1),
}
COLUMNS = tuple(FIELDS)


class Piece(NamedTuple):
    """Some rows, column by column. `done` is how far through the source they reach."""

    numbers: Sequence[int]
    texts: dict[str, Sequence[str]]
    done: int


@dataclass
class Source:
    """`table` has the name, columns and notes, and may lack rows. `pieces` may be called more than once."""

    table: Table
    pieces: Callable[[], Iterator[Piece]]
    size: int
    cleaned: Callable[[str], str] = str.strip
    blank_code_is_unreadable: bool = False
    settings: dict[str, int | None] = field(default_factory=dict)
    """Options that change which tag a row names. Downloads that overlap must agree on them."""


def source_of(table: Table) -> Source:
    def pieces() -> Iterator[Piece]:
        for start in range(0, len(table.rows), PIECE_ROWS):
            rows = table.rows[start : start + PIECE_ROWS]
            texts: dict[str, Sequence[str]] = {name: [row.cells[name] for row in rows] for name in table.columns}
            yield Piece([row.number for row in rows], texts, start + len(rows))

    return Source(table, pieces, len(table.rows))
