"""Radio telemetry: tags located on a survey, visits to fixed stations, the stock of tags, and decisions on fates."""

import datetime as dt
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated

from forms.fields import Code, Date, Number, Reading, Text, Whole, YesNo
from forms.fish_fields import Frequency, Latitude, Longitude, PulseCode, RiverMile, TimeOfDay
from forms.lookup import Lookup, Stored
from forms.problems import clash, error, warning
from forms.programmes.tags import radio_tag_was_deployed
from forms.record import Context, Problems, Record, rule
from forms.study import Study
from forms.tables import column_key
from forms.wording import listed

FATES = (
    "survivor",
    "harvested",
    "harvested_elsewhere",
    "handling_mortality",
    "hook_release_mortality",
    "other_mortality",
    "recapture",
    "personal_use",
    "educational",
    "commercial",
    "emigrant",
    "unknown",
)
_RADIO_INDEX = ("radio_frequency", "pulse_code")
_Frequency = Annotated[str | None, Frequency("Frequency", unit="kHz", group="radio", required=True, carry=True)]
_Pulse = Annotated[str | None, PulseCode("Pulse code", group="radio", required=True)]


class TelemetryFix(Record):
    """A tag heard from a boat, from a plane or on foot. A survey may hear one tag many times."""

    form_name = "telemetry_fix"
    form_title = "Telemetry fix"
    form_programme = "telemetry"
    form_indexes = (_RADIO_INDEX,)
    form_routine = (
        "survey_method",
        "drainage",
        "radio_frequency",
        "pulse_code",
        "signal_strength",
        "river_mile",
        "mortality",
    )
    # Tracking goes on after the last fish is tagged.
    form_seasonal = False

    time: TimeOfDay = None
    survey_method: Annotated[str | None, Code("Survey", codes="survey_method", carry=True)] = None
    survey_start_mile: Annotated[float | None, Number("Survey from mile", decimals=1, carry=True)] = None
    survey_end_mile: Annotated[float | None, Number("Survey to mile", decimals=1, carry=True)] = None
    radio_frequency: _Frequency = None
    pulse_code: _Pulse = None
    latitude: Latitude = None
    longitude: Longitude = None
    signal_strength: Annotated[int | None, Whole("Signal", high=999, help="As the receiver shows it")] = None
    river_mile: RiverMile = None
    closed_area: Annotated[str | None, Code("Closed area", codes="closed_area")] = None
    drainage: Annotated[str | None, Text("Drainage", codes="drainage", carry=True)] = None
    mortality: Annotated[bool | None, YesNo("Mortality signal")] = None

    @rule
    def _radio_tag_was_deployed(self, context: Context) -> Problems:
        yield from radio_tag_was_deployed(context)

    @rule
    def _says_where(self, context: Context) -> Problems:
        if self.pulse_code and self.river_mile is None and self.latitude is None and not self.drainage:
            yield warning("no_place", "river_mile", "Nothing says where the tag was: give a mile or a drainage.", "")

    @rule
    def _is_on_the_surveyed_stretch(self, context: Context) -> Problems:
        if self.river_mile is None or self.survey_start_mile is None or self.survey_end_mile is None:
            return
        low, high = sorted((self.survey_start_mile, self.survey_end_mile))
        if not low <= self.river_mile <= high:
            message = f"Mile {self.river_mile:g} is outside the survey (miles {low:g} to {high:g})."
            yield warning("outside_survey", "river_mile", message, self.river_mile)

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        if self.time:
            yield from context.double_entry("pulse_code", "radio_frequency", "time", "signal_strength")


class StationDownload(Record):
    """A visit to a fixed station. What its receiver heard is loaded from the file."""

    form_name = "station_download"
    form_title = "Station download"
    form_programme = "telemetry"
    form_indexes = (("file_name",),)
    form_routine = ("station", "receiver", "battery_volts", "logger_volts", "blocks", "file_name")
    form_seasonal = False

    time: TimeOfDay = None
    station: Annotated[str | None, Text("Station", codes="station", required=True)] = None
    receiver: Annotated[str | None, Text("Receiver", longest=40, help="And its data logger, such as 5/e")] = None
    battery_volts: Annotated[float | None, Number("Battery", unit="V", high=60)] = None
    logger_volts: Annotated[
        float | None, Number("Logger battery", unit="V", high=60, help="If the data logger has its own")
    ] = None
    blocks: Annotated[int | None, Whole("Blocks", help="Of memory downloaded")] = None
    file_name: Annotated[str | None, Text("File name", longest=200)] = None

    @rule
    def _battery_will_last(self, context: Context) -> Problems:
        lowest = context.study.limits.battery_volts
        if self.battery_volts is not None and self.battery_volts < lowest:
            message = f"{self.battery_volts:g} V is under {lowest:g} V. Change the battery."
            yield warning("battery_low", "battery_volts", message, self.battery_volts)

    @rule
    def _heard_something(self, context: Context) -> Problems:
        if self.blocks == 0:
            yield warning("nothing_logged", "blocks", "Nothing was logged. Test the station with a tag.", 0)

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        named = context.lookup.find(self.form_name, file_name=self.file_name) if self.file_name else []
        if other := next(context.others(named), None):
            message = f"{self.file_name} is also the file of {other.described()}. Do not overwrite that one."
            yield warning("file_name_used_twice", "file_name", message, self.file_name)
        elif self.time:
            yield from context.double_entry("station", "time", any_crew=True)


class RadioTag(Record):
    """One tag of a season's stock, dated when it was checked in."""

    form_name = "radio_tag"
    form_title = "Radio tag"
    form_programme = "telemetry"
    form_indexes = (_RADIO_INDEX,)
    form_routine = ("radio_frequency", "pulse_code", "tuned_frequency", "status")
    form_seasonal = False

    radio_frequency: _Frequency = None
    pulse_code: _Pulse = None
    tuned_frequency: Annotated[
        str | None, Frequency("Tuned to", unit="kHz", help="Where it is heard best under water")
    ] = None
    status: Annotated[str | None, Code("Status", codes="radio_tag_status", help="Blank means ready")] = None

    @rule
    def _is_tuned_near_its_frequency(self, context: Context) -> Problems:
        if self.radio_frequency and self.tuned_frequency:
            off = abs(int(self.tuned_frequency) - int(self.radio_frequency))
            if off > context.study.limits.tuning_khz:
                message = f"{self.tuned_frequency} is {off:,} kHz from the printed {self.radio_frequency}."
                yield warning("tuned_far_off", "tuned_frequency", message, off)

    @rule
    def _is_listed_once_a_season(self, context: Context) -> Problems:
        if self.date and self.radio_frequency and self.pulse_code:
            tag = {"radio_frequency": self.radio_frequency, "pulse_code": self.pulse_code}
            if other := next(context.others(inventory(context.lookup, context.study, self.date, **tag)), None):
                yield clash("radio_tag_listed_twice", "pulse_code", f"Radio tag {'-'.join(tag.values())}", other)


@dataclass(frozen=True)
class Fate(Text):
    """The method knows only these, so they are not a list that a study can replace."""

    def parse(self, text: str, reading: Reading) -> str:
        if (fate := column_key(text)) not in FATES:
            raise ValueError(f"is not a fate: use {listed(FATES, most=len(FATES))}")
        return fate


class FateOverride(Record):
    """A biologist's decision about one radio-tagged fish, dated when it was made. A blank is left to the rules."""

    form_name = "fate_override"
    form_title = "Fate override"
    form_programme = "telemetry"
    form_indexes = (_RADIO_INDEX,)
    form_routine = ("radio_frequency", "pulse_code", "fate", "fate_date", "entry_date", "destination", "reason")
    form_seasonal = False

    radio_frequency: _Frequency = None
    pulse_code: _Pulse = None
    release_date: Annotated[
        dt.date | None, Date("Release date", help="If the tag was on two fish, or in an earlier season")
    ] = None
    fate: Annotated[str | None, Fate("Fate", help="Such as harvested, survivor or emigrant")] = None
    fate_date: Annotated[dt.date | None, Date("Fate date")] = None
    entry_date: Annotated[dt.date | None, Date("Entry date", help="When it became open to the fishery")] = None
    destination: Annotated[str | None, Text("Destination", help="A tributary, mainstem or none")] = None
    reason: Annotated[str | None, Text("Reason", longest=400, required=True)] = None

    @rule
    def _decides_something(self, context: Context) -> Problems:
        if self.reason and not (self.fate or self.fate_date or self.entry_date or self.destination):
            yield error("nothing_overridden", "fate", "Give a fate, a fate date, an entry date or a destination.")

    @rule
    def _dates_are_in_order(self, context: Context) -> Problems:
        names = [name for name in ("release_date", "entry_date", "fate_date") if getattr(self, name)]
        for earlier, later in pairwise(names):
            if getattr(self, later) < getattr(self, earlier):
                message = f"The {later} is before the {earlier}. Correct one of them.".replace("_", " ")
                yield error("dates_out_of_order", later, message)

    @rule
    def _radio_tag_was_deployed(self, context: Context) -> Problems:
        date = self.release_date or self.fate_date or self.entry_date
        yield from radio_tag_was_deployed(
            replace(context, values=context.values | {"date": date.isoformat()}) if date else context
        )


def inventory(lookup: Lookup, study: Study, date: dt.date, **equal: str) -> list[Stored]:
    """The radio tags checked in for the season of `date`."""
    first, last = (day.isoformat() for day in study.season.whole_year(study.season.year_of(date)))
    return [tag for tag in lookup.find("radio_tag", **equal) if first <= (tag["date"] or "") <= last]
