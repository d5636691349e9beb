"""The parts of a report."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fieldapp.analysis.presenting import Plot
from fieldapp.analysis.runs import Run


class Cell(NamedTuple):
    """Rounded text. A workbook keeps the whole `value`, and rounds it alike with `number_format`."""

    text: str
    value: float | None = None
    number_format: str = ""


class Headline(NamedTuple):
    title: str
    value: str
    details: list[str]


class Table(NamedTuple):
    """The first `labels` columns are text, and the rest numbers."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]
    labels: int = 1
    footnote: str = ""


@dataclass
class Section:
    heading: str
    subject: str = ""
    alerts: list[str] = field(default_factory=list)
    """Reasons not to trust what follows."""
    findings: list[str] = field(default_factory=list)
    headlines: list[Headline] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    method: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    run: Run | None = None
    key: str = ""
    """Its method, and after a space the value of the setting that tells it from that method's other sections."""


@dataclass
class Report:
    title: str
    sections: list[Section]
    subtitle: str = ""
    to_sign: bool = False
