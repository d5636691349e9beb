"""The tables and settings of `telemetry-fates`."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import Field

from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, MethodSettings, Tally
from forms.programmes.telemetry import FATES as FATES

MAINSTEM, NO_DESTINATION = "mainstem", "none"
STATUSES = ("harvested", "survived", "censored", "excluded")
KINDS = ("sport", "recapture", "carcass", "hooked_carcass", "personal_use", "educational", "commercial")

Faces = Literal["downstream", "upstream", "tributary"]
Tracking = Literal["fixed", "boat", "aerial", "ground"]
_Frequency = Annotated[int, Field(gt=0, description="In kHz")]
_Code = Annotated[int, Field(ge=0, description="The tag's pulse code")]
_Drainage = Annotated[Label | None, Field(description="The tributary's name, or blank for the mainstem")]
_RiverKm = Annotated[float | None, Field(description="Ignored in a tributary")]
_Days = Annotated[int, Field(ge=0, le=3660)]


class Tag(InputRow):
    """One radio-tagged fish. A frequency and code may go on a later fish too."""

    fish_id: Label
    frequency: _Frequency
    code: _Code
    release_time: dt.datetime
    river_km: float = Field(description="Where it was released")


class Antenna(InputRow):
    """One antenna of a fixed station, and the water that it covers."""

    station: Label
    antenna: Label
    faces: Faces = Field(
        description="A fish passes if a visit begins on one antenna and ends on one that faces another way"
    )
    river_km: _RiverKm = None
    drainage: _Drainage = None


class Detection(InputRow):
    """One reading of a tag. A fixed one names its station and antenna, and any other its river_km or drainage."""

    time: dt.datetime
    frequency: _Frequency
    code: _Code
    method: Tracking
    station: Label | None = None
    antenna: Label | None = None
    river_km: _RiverKm = None
    drainage: _Drainage = None
    signal: float | None = Field(description="Its strength; a blank is kept, but loses to any other")
    mortality: bool = Field(description="1 for a mortality signal, else 0")


class Recovery(InputRow):
    """A tagged fish in someone's hands, at most once a fish. Later detections of it are dropped."""

    fish_id: Label
    kind: Label = Field(description=", ".join(KINDS))
    date: dt.date | None = Field(default=None, description="Blank if unknown")
    reported_date: dt.date | None = Field(default=None, description="Needed if date is blank")
    river_km: _RiverKm = None
    drainage: _Drainage = None


class Override(InputRow):
    """A biologist's decision about one fish. A blank cell leaves that item to the rules."""

    fish_id: Label
    fate: Label | None = Field(default=None, description=", ".join(FATES))
    fate_date: dt.date | None = None
    entry_date: dt.date | None = Field(default=None, description="When the fish became open to the fishery")
    destination: Label | None = Field(default=None, description="A tributary, mainstem, or none to remove it")
    reason: Label | None = Field(default=None, description="Required")


class Thinning(InputRow):
    """Only in inputs that a store saved: the detections left out because they decide nothing."""

    weak: Tally = Field(description="Weaker than min_signal")
    unmatched: Tally = Field(description="Of no tagged fish")
    redundant: Tally = Field(description="Of tagged fish")
    valid_for: Label = Field(description="A digest of the tags, stations, recoveries and settings")


class Inputs(InputTables):
    tags: list[Tag]
    stations: list[Antenna]
    detections: list[Detection]
    recoveries: list[Recovery] | None = None
    overrides: list[Override] | None = None
    thinning: list[Thinning] | None = None


class Rules(MethodSettings):
    """The settings that are not dates."""

    exit_km: float = Field(default=9.6, description="A mainstem fix at or below this is out of the river")
    fishery_lower_km: float = Field(default=13.5, description="The lower limit of the sport fishery")
    fishery_upper_km: float = Field(default=34.0, description="The upper limit of the sport fishery")
    handling_days: _Days = Field(default=5, description="A death this soon, with no move upstream, is from handling")
    unknown_date_fraction: float = Field(
        default=0.6, ge=0, le=1, description="How far into a gap an undated event is placed"
    )
    min_signal: float = Field(default=0.0, description="Weaker detections are dropped")
    mortality_days: _Days = Field(default=2, description="Dates of unbroken mortality signals that mean death")
    backout_hours: Amount = Field(default=24.0, description="A fish that is out this soon enters when it comes back")
    lost_days: _Days = Field(default=3, description="A survivor was last seen at most this long before end_date")
    visit_gap_minutes: Amount = Field(default=60.0, description="A longer silence ends a visit to a station")
    reference_km: float | None = Field(default=None, description="Gives the share of mainstem spawners above it")


class Settings(Rules):
    end_date: dt.date = Field(description="The last day of the study")
    spawning_date: dt.date | None = Field(
        default=None, description="A fish alive in the mainstem from this day spawns there; by default end_date"
    )


def tributary(drainage: str | None) -> str | None:
    return None if drainage is None or drainage.casefold() == MAINSTEM else drainage
