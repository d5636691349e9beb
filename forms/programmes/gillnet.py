"""Test netting: timed drifts, and the fish that each one caught."""

import datetime as dt
from bisect import bisect_right
from typing import Annotated, NamedTuple

from forms.fields import Code, Number, Text, Time, Whole, YesNo
from forms.fish_fields import Latitude, Longitude, RiverMile, Seconds, Site, TagColor, TagNumber
from forms.lookup import Stored
from forms.problems import clash, error, warning
from forms.programmes.samples import VIAL_INDEX, SampledFish
from forms.programmes.tags import TAG_INDEXES, Tag, is_recapture, radio_tag_was_deployed
from forms.record import Context, Parent, Problems, Record, rule

_DAY = 24 * 3600
_LONGEST_ACROSS_MIDNIGHT = 2 * 3600
_ONE_FISH_ONLY = (
    "sex",
    "length_mm",
    "skin_color",
    "scale_card",
    "fish_number",
    "age",
    "age_error",
    "vial_number",
    "tag_number",
    "radio_frequency",
    "handling_time",
    "sampled",
)


def drift_seconds(start: dt.time, stop: dt.time) -> int | None:
    """How long a drift lasted, or None if it stopped before it started and midnight cannot explain that."""
    seconds = _second_of_day(stop) - _second_of_day(start)
    if seconds >= 0:
        return seconds
    return seconds + _DAY if seconds + _DAY < _LONGEST_ACROSS_MIDNIGHT else None


def _second_of_day(time: dt.time) -> int:
    return time.hour * 3600 + time.minute * 60 + time.second


def _interval(start: str | None, stop: str | None) -> tuple[int, int] | None:
    try:
        first, last = dt.time.fromisoformat(start or ""), dt.time.fromisoformat(stop or "")
    except ValueError:
        return None
    seconds = drift_seconds(first, last)
    return None if seconds is None else (_second_of_day(first), _second_of_day(first) + seconds)


class _InWater(NamedTuple):
    start: int
    stop: int
    latest_stop: int
    """Of this drift and all that started before it."""
    drift: Stored


def _timeline(drifts: list[Stored]) -> list[_InWater]:
    timed = [(times, drift) for drift in drifts if (times := _interval(drift["start_time"], drift["stop_time"]))]
    timeline, latest = [], 0
    for (start, stop), drift in sorted(timed, key=lambda entry: entry[0]):
        latest = max(latest, stop)
        timeline.append(_InWater(start, stop, latest, drift))
    return timeline


class GillnetDrift(Record):
    form_name = "gillnet_drift"
    form_title = "Drift"
    form_programme = "gillnet"
    form_routine = ("drift_number", "start_time", "stop_time", "mesh_inches", "bank", "river_mile")

    drift_number: Annotated[int | None, Whole("Drift number", low=1, required=True, advance=True)] = None
    site: Site = None
    start_time: Annotated[dt.time | None, Time("Start", seconds=True, required=True)] = None
    stop_time: Annotated[dt.time | None, Time("Stop", seconds=True, required=True)] = None
    mesh_inches: Annotated[
        float | None, Number("Mesh", unit="in", codes="mesh_inches", low=0.1, high=24, required=True)
    ] = None
    river_mile: RiverMile = None
    latitude: Latitude = None
    longitude: Longitude = None
    bank: Annotated[str | None, Code("Bank", codes="bank")] = None

    @rule
    def _lasts_a_likely_time(self, context: Context) -> Problems:
        if self.start_time is None or self.stop_time is None:
            return
        seconds, longest = drift_seconds(self.start_time, self.stop_time), context.study.limits.drift_minutes
        if seconds is None:
            message = f"The stop, {self.stop_time}, is before the start, {self.start_time}. Correct one of them."
            yield error("stop_before_start", "stop_time", message)
        elif seconds == 0:
            yield warning("drift_of_no_time", "stop_time", "The drift stopped the second it started.", seconds)
        elif seconds > longest * 60:
            message = f"The drift lasted {seconds / 60:.1f} minutes, which is more than {longest:g}."
            yield warning("drift_too_long", "stop_time", message, seconds)

    @rule
    def _does_not_overlap_another(self, context: Context) -> Problems:
        if not (own := _interval(str(context.values.get("start_time")), str(context.values.get("stop_time")))):
            return
        key = ("timeline", self.date, self.crew)
        timeline = context.lookup.remembered(key, lambda: _timeline(context.crew_day().records))
        for place in range(bisect_right(timeline, own[0], key=lambda entry: entry.latest_stop), len(timeline)):
            start, stop, _, other = timeline[place]
            if start >= own[1]:
                return
            if own[0] < stop and other.id != context.record_id:
                # A drift of the same number is reported as a clash.
                if other["drift_number"] != self.drift_number:
                    message = (
                        f"It overlaps drift {other['drift_number']}, {other['start_time']} to {other['stop_time']}."
                    )
                    yield warning("drifts_overlap", "start_time", message, (own, (start, stop)))
                return

    @rule
    def _number_is_its_own(self, context: Context) -> Problems:
        yield from context.number_clash("drift_number", "Drift")


class GillnetCatch(SampledFish):
    """One sampled fish, or a tally of several of one species."""

    form_name = "gillnet_catch"
    form_title = "Gillnet catch"
    form_programme = "gillnet"
    form_parent = Parent("gillnet_drift", link="drift_id", number="drift_number")
    form_indexes = (VIAL_INDEX, *TAG_INDEXES)
    form_routine = (
        "species",
        "sex",
        "length_mm",
        "skin_color",
        "radio_frequency",
        "pulse_code",
        "scale_card",
        "fish_number",
        "vial_number",
    )

    drift_number: Annotated[int | None, Whole("Drift number", low=1, required=True)] = None
    number_caught: Annotated[int | None, Whole("Number caught", low=1, high=99, required=True)] = None
    disposition: Annotated[str | None, Code("Disposition", codes="disposition")] = None
    sampled: Annotated[bool | None, YesNo("Sampled")] = None
    length_type: Annotated[str | None, Code("Length type", codes="length_type", carry=True)] = None
    maturity: Annotated[str | None, Code("Maturity", codes="maturity")] = None
    injury: Annotated[str | None, Code("Injury", codes="injury")] = None
    fin_clip: Annotated[str | None, Code("Fin clip", codes="fin_clip")] = None
    recapture: Annotated[bool | None, YesNo("Recapture")] = None
    tag_type: Annotated[str | None, Text("Tag type", codes="tag_type")] = None
    tag_color: TagColor = None
    tag_number: TagNumber = None
    tag_lost: Annotated[bool | None, YesNo("Tag lost")] = None
    handling_time: Annotated[int | None, Seconds("Handling time", unit="s", high=_DAY)] = None

    @rule
    def _several_fish_share_no_measurement(self, context: Context) -> Problems:
        if self.number_caught and self.number_caught > 1:
            for field in (name for name in _ONE_FISH_ONLY if context.values.get(name, False) is not False):
                message = f"This describes one fish, but the row holds {self.number_caught}. Give it a row of its own."
                yield error("measurement_on_several", field, message)

    @rule
    def _new_tag_is_free(self, context: Context) -> Problems:
        if not self.date or is_recapture(context.values):
            return
        for tag in Tag.all_on(context.values):
            for other in context.others(tag.releases(context.lookup, context.study, self.date)):
                first, second = sorted((other["date"], self.date.isoformat()))
                returns = tag.returns(context.lookup, context.study, self.date)
                if not any(first <= returned["date"] <= second for returned in returns):
                    yield clash("tag_used_twice", tag.field, str(tag), other)
                    break

    @rule
    def _fish_is_fit_to_tag(self, context: Context) -> Problems:
        tags = [] if is_recapture(context.values) else Tag.all_on(context.values)
        shortest = context.study.limits.radio_tag_length_mm
        if any(tag.is_radio for tag in tags) and self.length_mm and self.length_mm < shortest:
            message = f"A fish under {shortest} mm should not get a radio tag; this one is {self.length_mm} mm."
            yield warning("radio_tag_on_small_fish", "radio_frequency", message, self.length_mm)
        is_poor = self.disposition == "poor_condition" or self.injury in context.study.tagging.poor_injuries
        if tags and is_poor:
            message = "A fish in poor condition should not be tagged."
            yield warning("tag_on_poor_fish", tags[0].field, message, (self.disposition, self.injury))

    @rule
    def _recapture_is_only_released(self, context: Context) -> Problems:
        if not is_recapture(context.values):
            return
        if self.sampled or self.vial_number or self.scale_card:
            message = "A recapture was sampled when it was first caught, and should not be sampled again."
            yield warning("recapture_sampled", "recapture", message, (self.scale_card, self.vial_number))
        if self.disposition == "tagged":
            yield warning(
                "recapture_tagged", "disposition", "A recapture should not be tagged again.", self.disposition
            )
        else:
            yield from radio_tag_was_deployed(context)

    @rule
    def _tag_color_is_this_periods(self, context: Context) -> Problems:
        if not self.date or not self.tag_color or is_recapture(context.values):
            return
        due = [period.color for period in context.study.tagging.colors if period.holds(self.date)]
        if due and self.tag_color not in due:
            message = f"Tags put out on {self.date} should be {due[0]}, not {self.tag_color}."
            yield warning("tag_color_out_of_period", "tag_color", message, self.tag_color)
