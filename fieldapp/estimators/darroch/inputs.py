"""The tables and settings of `darroch`."""

import datetime as dt
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field, field_validator

from fieldapp.estimators.method import InputRow, InputTables, Label, MethodSettings, Tally

_Millimetres = Annotated[float, Field(gt=0)]


class Release(InputRow):
    """Newly tagged fish. Rows with the same date add up."""

    date: dt.date
    released: Tally
    tag_color: Label | None = None


class Examined(InputRow):
    """All fish checked for a tag, the tagged ones included. Rows add up."""

    date: dt.date
    examined: Tally
    survey: Label | None = None


class Recovery(InputRow):
    """One recovered tag. Without a release date, its colour places it."""

    release_date: dt.date | None
    recovery_date: dt.date
    tag_number: Label | None = None
    tag_color: Label | None = None
    survey: Label | None = None


class Stratum(InputRow):
    """A period of one event, with both dates inclusive. `run` groups release strata."""

    event: Literal["release", "recovery"]
    stratum: Label
    start_date: dt.date
    end_date: dt.date
    run: Label | None = None


class Length(InputRow):
    """One measured fish, for the tests of size selection."""

    sample: Literal["recovered", "not_recovered", "untagged"]
    length_mm: _Millimetres


class Inputs(InputTables):
    releases: list[Release]
    examined: list[Examined]
    recoveries: list[Recovery]
    strata: list[Stratum]
    lengths: list[Length] | None = None


class Settings(MethodSettings):
    as_published: bool = False
    length_breaks_mm: list[_Millimetres] = Field(default=[775.0, 975.0])

    @field_validator("length_breaks_mm")
    @classmethod
    def _rising(cls, breaks: list[float]) -> list[float]:
        if any(lower >= upper for lower, upper in pairwise(breaks)):
            raise ValueError("must rise from each length to the next")
        return breaks
