"""The tables and settings of `darroch`."""

import datetime as dt
from typing import Literal

from pydantic import Field

from fieldapp.estimators.method import InputRow, InputTables, Label, LengthBreaks, MethodSettings, Positive, Tally


class Release(InputRow):
    """Newly tagged fish. Rows with the same date add up."""

    date: dt.date
    released: Tally
    tag_color: Label | None = Field(default=None, description="Places the recoveries that have no release date")


class Examined(InputRow):
    """All fish checked for a tag, the tagged ones included. Rows add up."""

    date: dt.date
    examined: Tally
    survey: Label | None = Field(
        default=None, description="Surveys are compared if every row here and in recoveries names one"
    )


class Recovery(InputRow):
    """One recovered tag. Without a release date, its colour places it."""

    release_date: dt.date | None = Field(description="Blank if unknown")
    recovery_date: dt.date
    tag_number: Label | None = Field(default=None, description="Only to warn of a tag that is listed twice")
    tag_color: Label | None = None
    survey: Label | None = Field(default=None, description="As in examined")


class Stratum(InputRow):
    """A period of one event, with both dates inclusive. `run` groups release strata."""

    event: Literal["release", "recovery"]
    stratum: Label
    start_date: dt.date
    end_date: dt.date
    run: Label | None = Field(default=None, description="A name such as early, on release strata only")


class Length(InputRow):
    """One measured fish, for the tests of size selection."""

    sample: Literal["recovered", "not_recovered", "untagged"] = Field(
        description="Tagged and later recovered, tagged and never recovered, or examined with no tag"
    )
    length_mm: Positive


class Inputs(InputTables):
    releases: list[Release]
    examined: list[Examined]
    recoveries: list[Recovery]
    strata: list[Stratum]
    lengths: list[Length] | None = None


class Settings(MethodSettings):
    as_published: bool = Field(
        default=False, description="Split the total by the period of recovery and not of entry, as the report does"
    )
    length_breaks_mm: LengthBreaks = Field(
        default=[775.0, 975.0], description="Upper limits of the length classes, for the tests of size selection"
    )
