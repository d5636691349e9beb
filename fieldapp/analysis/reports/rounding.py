"""Numbers rounded as a fisheries report prints them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from fieldapp.analysis.presenting import Quantity, Style
from fieldapp.analysis.presenting.drawing import date_of_day, day_text
from fieldapp.analysis.reports.document import Cell
from fieldapp.estimators import Figure

BLANK = Cell("")


def number(value: float | None, decimals: int = 0, *, percent: bool = False) -> Cell:
    if value is None:
        return BLANK
    places = "." + "0" * decimals if decimals else ""
    if percent:
        return Cell(f"{value:z,.{decimals}%}", value, f"0{places}%")
    return Cell(f"{value:z,.{decimals}f}", value, f"#,##0{places}")


def significant(value: float) -> Cell:
    return number(value, max(2 - math.floor(math.log10(abs(value))), 0) if 1e-12 < abs(value) < 100 else 0)


class Rounding(NamedTuple):
    """One rounding for figures that share a column."""

    quantity: Quantity
    decimals: int

    @classmethod
    def of(cls, quantity: Quantity, figures: Sequence[Figure]) -> "Rounding":
        largest = max((abs(figure.estimate) for figure in figures), default=0)
        if quantity.style is Style.PERCENT:
            return cls(quantity, 2 if 0 < largest < 0.01 else 1)
        are_counts = all(isinstance(figure.estimate, int) for figure in figures)
        if quantity.style is Style.WHOLE or largest >= 100 or largest == 0 or are_counts:
            return cls(quantity, 0)
        return cls(quantity, min(2 - math.floor(math.log10(largest)), 12))

    def value(self, value: float | None) -> Cell:
        if value is None:
            return BLANK
        if self.quantity.words:
            return Cell(self.quantity.words.get(round(value), f"{value:g}"))
        if self.quantity.style is Style.DAY:
            return Cell(day_text(date_of_day(value)))
        return self.spread(value)

    def spread(self, value: float | None) -> Cell:
        """A standard error or a difference, which for a date is in days."""
        if value is None:
            return BLANK
        if self.quantity.style is Style.DAY:
            return Cell(f"{value:z.1f} days", value, '0.0 "days"')
        if self.quantity.style is Style.SIGNIFICANT:
            return significant(value)
        return number(value, self.decimals, percent=self.quantity.style is Style.PERCENT)

    def interval(self, figure: Figure) -> Cell:
        if figure.lower is None:
            return BLANK
        lower = self.value(figure.lower).text
        return Cell(f"{lower} or more" if figure.upper is None else f"{lower} to {self.value(figure.upper).text}")

    def with_se(self, figure: Figure) -> Cell:
        estimate = self.value(figure.estimate)
        return Cell(f"{estimate.text} ({self.spread(figure.se).text})") if figure.se is not None else estimate
