"""How a method declares its part of a report. The page, the workbook and the screen all follow from it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fieldapp.analysis.runs import Run
    from fieldapp.estimators import Figure

SEXES = {"sex=F": "female", "sex=M": "male"}


class Style(Enum):
    NUMBER = auto()
    """Rounded by the size of its column: whole above 100, and finer below."""
    WHOLE = auto()
    PERCENT = auto()
    SIGNIFICANT = auto()
    """Three significant digits, for a coefficient of any size."""
    DAY = auto()
    """A day number of a 365-day year, shown as a date."""


class Quantity(NamedTuple):
    title: str
    style: Style = Style.NUMBER
    words: Mapping[int, str] | None = None
    """What each value means, if the quantity is a code."""


class Layout(NamedTuple):
    """A table with a row for each group that has exactly these keys, and a column for each quantity.

    With no keys, it has a row for each overall quantity. `across` names a key whose values become columns instead.
    """

    title: str
    keys: tuple[str, ...]
    quantities: tuple[str, ...]
    across: str | None = None
    footnote: str = ""


class Plot(NamedTuple):
    caption: str
    draw: Callable[["Axes"], None]
    wide: bool = False


def _nothing(run: "Run") -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Presentation:
    title: str
    statement: str
    """The method and what it assumes, in two or three sentences."""
    quantities: Mapping[str, Quantity]
    headlines: tuple[str, ...] = ()
    """The quantities whose coarsest figures lead the section."""
    layouts: tuple[Layout, ...] = ()
    """The tables of a printed report. A workbook has every figure besides."""
    findings: Callable[["Run"], Iterable[str]] = _nothing
    """What the result and its tests mean, in plain words."""
    alerts: Callable[["Run"], Iterable[str]] = _nothing
    """Reasons not to trust the result, which go above it."""
    plots: Callable[["Run"], Iterable[Plot]] = _nothing
    correction: str = ""
    """How the default departs from the source report. Figures that `as_published` changes are shown beside it."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Words for a group's key, such as `"release"`, or for one of its values, such as `"sex=F"`."""

    def quantity(self, name: str) -> Quantity:
        return self.quantities.get(name) or Quantity(name.replace("_", " ").capitalize())

    def key(self, key: str) -> str:
        words = self.labels.get(key, key.replace("_", " "))
        return words[:1].upper() + words[1:]

    def value(self, key: str, value: str) -> str:
        return self.labels.get(f"{key}={value}", value.replace("_", " "))

    def name_of(self, figure: "Figure") -> str:
        """Its title and group. A bare number needs its key, unless it is a year."""
        parts = [self.quantity(figure.quantity).title]
        for key, value in figure.group.items():
            words = self.value(key, value)
            needs_key = key == "run" or (words[:1].isdigit() and key not in ("year", "date"))
            parts.append(f"{self.key(key).lower()} {words}" if needs_key else words)
        return ", ".join(parts)
