"""Finding the row or column of an array that a label or a date stands for."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators._checks import Period, position_of, refuse_repeats
from forms.errors import Refusal
from forms.wording import did_you_mean, listed

_Label = TypeVar("_Label", str, int)


class Labels(list[_Label]):
    """The stocks, say, in the order of the table that lists them."""

    def __init__(self, noun: str, table: str, labels: Iterable[_Label]) -> None:
        self.extend(labels)
        self._noun, self._table = noun, table
        if not self:
            raise Refusal(f"The {table} table has no rows.")
        refuse_repeats(table, noun, self.texts)

    @property
    def texts(self) -> list[str]:
        return [str(label) for label in self]

    def place(self, label: _Label, table: str) -> int:
        if label not in self:
            hint = did_you_mean(label, self.texts) if isinstance(label, str) else ""
            raise Refusal(f"The {table} table has an unknown {self._noun}, {label}, which {self._table} lacks.{hint}")
        return self.index(label)


def numbered_strata(table: str, years: Sequence[int], pairs: Sequence[tuple[int, int]], of: str = "") -> Labels[int]:
    """Strata 1 to T, which every year must have once each. `pairs` has a year and a stratum for each row."""
    refuse_repeats(table, f"stratum{of}", (f"{stratum} of {year}" for year, stratum in pairs))
    last = min(max((stratum for _, stratum in pairs), default=1), len(pairs) + 1)
    strata = Labels("stratum", table, range(1, last + 1))
    if missing := [f"{stratum} of {year}" for year in years for stratum in strata if (year, stratum) not in pairs]:
        raise Refusal(
            f"The {table} table is missing a stratum{of}: {listed(missing, 'and')}. Every year needs them all."
        )
    return strata


def stratum_of(periods: list[Period], fish: Sequence[tuple[str, dt.date]], of: str = "") -> NDArray[np.intp]:
    """For each fish's name and date, the index of its period."""
    places = {date: position_of(date, periods) for date in {date for _, date in fish}}
    if outside := [f"{name} ({date})" for name, date in fish if places[date] is None]:
        raise Refusal(f"A fish's date is in no stratum{of}: {listed(outside, 'and')}. Mend the date, or the strata.")
    return np.array([places[date] for _, date in fish], np.intp)
