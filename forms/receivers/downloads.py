"""What the readers of receivers' own files share."""

from dataclasses import dataclass, field

from forms.receivers.sources import COLUMNS, Source, source_of
from forms.tables import Row, Table
from forms.values import DateOrder


@dataclass(frozen=True)
class ReceiverOptions:
    """What a receiver's file cannot say about itself."""

    station: str | None = None
    river_mile: str | None = None
    mortality_offset: int | None = None
    """Lotek: an ID above this is the mortality signal of the tag this much lower."""
    frequency_prefix: str | None = None
    """ATS: the two digits that go before a frequency of four."""

    def given(self) -> list[str]:
        return [f"--{name.replace('_', '-')}" for name, value in vars(self).items() if value is not None]


@dataclass
class Download:
    """Detections as text, numbered by their line in the file."""

    name: str
    options: ReceiverOptions
    date_order: DateOrder | None = None
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, line: int, **cells: str) -> None:
        given = {"station": self.options.station or "", "river_mile": self.options.river_mile or ""}
        self.rows.append(Row(line, dict.fromkeys(COLUMNS, "") | given | cells))

    def source(self) -> Source:
        return source_of(Table(self.name, COLUMNS, self.rows, self.notes))
