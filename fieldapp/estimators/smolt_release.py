"""How many marked smolt left alive, and how many of them with a coded wire tag."""

from collections import defaultdict
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fieldapp.estimators._nested_counts import require_nested
from fieldapp.estimators._statistics import Z_95, Array
from fieldapp.estimators.method import InputRow, InputTables, Label, Method, MethodSettings, Tally
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted

__all__ = ["METHOD", "Inputs", "Settings", "Shift", "estimate"]

_Rate = Annotated[float, Field(ge=0, le=1)]
_ONE_KIND = "both counts (held, survived, retained) and rates (survival, retention)"


class Shift(InputRow):
    """One marking shift, with its overnight sample as counts or, in old records, as rates."""

    tag_code: Label
    marked: Tally = Field(description="Fish clipped and tagged, the held ones included")
    held: Tally | None = Field(default=None, description="Fish held overnight; blank or 0 if there was no sample")
    survived: Tally | None = Field(default=None, description="Held fish that were alive the next day")
    retained: Tally | None = Field(default=None, description="Survivors that still had their tag")
    survival: _Rate | None = Field(default=None, description="Instead of counts: the share that lived, from 0 to 1")
    retention: _Rate | None = Field(default=None, description="Instead of counts: the share of survivors with a tag")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.survival is not None or self.retention is not None:
            if self.held or self.survived or self.retained:
                raise ValueError(f"has {_ONE_KIND}: keep one kind")
            if self.survival is None or self.retention is None:
                raise ValueError(f"has a blank {'survival' if self.survival is None else 'retention'}: give both rates")
        if self.held and self.survived is None:
            raise ValueError("has held fish, but survived is blank")
        if self.survived and self.retained is None:
            raise ValueError("has fish that survived, but retained is blank")
        require_nested({name: getattr(self, name) for name in ("marked", "held", "survived", "retained")})
        return self


class Inputs(InputTables):
    shifts: list[Shift]


class Settings(MethodSettings):
    """There are none."""


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The smolt released with a clip and with a tag, in all and by tag code.

    A shift with no overnight sample takes the pooled rates of those with one. Rates give no standard error.
    """
    shifts = inputs.shifts
    by_rates = _has_rates(shifts)
    by_code: defaultdict[str, list[int]] = defaultdict(list)
    for index, shift in enumerate(shifts):
        by_code[shift.tag_code].append(index)
    groups = [({}, list(range(len(shifts)))), *(({"tag_code": code}, rows) for code, rows in by_code.items())]
    marked, held, survived, retained, survival, retention = np.array(
        [[n or 0 for n in (s.marked, s.held, s.survived, s.retained, s.survival, s.retention)] for s in shifts], float
    ).T

    figures = []
    for group, rows in groups:
        total = sum(shifts[row].marked for row in rows)
        if by_rates:
            clipped = Figure("released_clipped", group, marked[rows] @ survival[rows])
            tagged = Figure("released_tagged", group, marked[rows] @ (survival[rows] * retention[rows]))
        else:
            clipped = _expanded("released_clipped", group, rows, marked, held, survived)
            tagged = _expanded("released_tagged", group, rows, marked, held, retained)
        figures += [Figure("marked", group, total), clipped, tagged]
        if total:
            figures.append(Figure("survival", group, clipped.estimate / total))
        if clipped.estimate:
            figures.append(Figure("retention", group, tagged.estimate / clipped.estimate))

    notes = []
    if by_rates:
        notes.append("The shifts give rates and not counts, so there are no standard errors.")
    elif unsampled := [shift.marked for shift in shifts if not shift.held]:
        notes.append(
            f"No fish were held in {counted(len(unsampled), 'shift')} ({sum(unsampled):,} smolt marked), so the "
            "pooled survival and retention of the other shifts were used."
        )
    return Result(figures, notes)


def _has_rates(shifts: list[Shift]) -> bool:
    """Whether the table is of rates. Rows are numbered as in a file, under its header."""
    rated = next((row for row, shift in enumerate(shifts, 2) if shift.survival is not None), None)
    sampled = next((row for row, shift in enumerate(shifts, 2) if shift.held), None)
    if rated and sampled:
        raise Refusal(f"The shifts table has {_ONE_KIND}, as in rows {sampled} and {rated}. Keep one kind.")
    if not rated and not sampled:
        raise Refusal(
            "No shift has an overnight sample. Give held, survived and retained for at least one shift, or survival "
            "and retention for every shift."
        )
    for row, shift in enumerate(shifts, 2):
        if rated and shift.survival is None:
            raise Refusal(
                f"The shifts table, row {row} (tag code {shift.tag_code}): survival and retention are blank. "
                "A table of rates needs both in every row."
            )
    return bool(rated)


def _expanded(quantity: str, group: dict[str, str], rows: list[int], marked: Array, held: Array, good: Array) -> Figure:
    """Each sample stands for its own shift, if that is in the group, and for a share of the unsampled ones."""
    own = np.zeros_like(marked)
    own[rows] = marked[rows]
    sampled = held > 0
    weights = own[sampled] + own[~sampled].sum() * held[sampled] / held.sum()
    rates = good[sampled] / held[sampled]
    fish = min(weights @ rates, own.sum())
    se = np.sqrt(weights**2 @ (rates * (1 - rates) / np.maximum(held[sampled] - 1, 1)))
    seen = min(good[rows].sum(), fish)
    return Figure(quantity, group, fish, se, max(fish - Z_95 * se, seen), min(fish + Z_95 * se, own.sum()))


METHOD = Method(
    "smolt-release", "Marked smolt released alive, and with a tag", Inputs, Settings, estimate, "Carlon 2000"
)
