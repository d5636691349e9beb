"""The creel survey: roving counts of anglers, and interviews with what each party caught."""

import datetime as dt
from typing import Annotated

from forms.fields import Code, Number, Text, Time, Whole, YesNo
from forms.fish_fields import Species, TimeOfDay
from forms.problems import double, error, warning
from forms.record import Context, Parent, Problems, Record, at_most, rule
from forms.wording import counted

RiverSection = Annotated[str | None, Text("Section", codes="section", carry=True)]


class CreelCount(Record):
    """One pass along the river. The study adds a field for each of its tallies."""

    form_name = "creel_count"
    form_title = "Angler count"
    form_programme = "creel"
    form_routine = ("time", "count_number", "section")

    time: Annotated[dt.time | None, Time("Time", required=True)] = None
    count_number: Annotated[int | None, Whole("Count number", low=1, high=99, advance=True)] = None
    section: RiverSection = None

    @rule
    def _anglers_fit_their_boats(self, context: Context) -> Problems:
        most = context.study.limits.anglers_per_boat
        for name, tally in context.study.creel.tallies.items():
            anglers, boats = context.values.get(name), context.values.get(tally.boats or "")
            if not isinstance(anglers, int) or not isinstance(boats, int):
                continue
            seen = f"{tally.label}: {anglers} in {counted(boats, 'boat')}"
            if boats and not anglers:
                yield warning("boats_without_anglers", name, f"{seen}. Boats were counted but no anglers.", seen)
            elif anglers and not boats:
                yield warning("anglers_without_boats", name, f"{seen}. Anglers were counted but no boats.", seen)
            elif anglers > most * boats:
                yield warning("crowded_boats", name, f"{seen} is more than {most:g} a boat.", seen)

    @rule
    def _is_near_its_scheduled_time(self, context: Context) -> Problems:
        if not self.date or not self.time or not (times := context.study.creel.times_on(self.date)):
            return
        if self.count_number and self.count_number <= len(times):
            times = (times[self.count_number - 1],)
        off, due = min((_minutes_apart(self.time, time), time) for time in times)
        if off > context.study.limits.minutes_from_schedule:
            message = f"{self.time:%H:%M} is {off} minutes from the scheduled {due:%H:%M}."
            yield warning("count_off_schedule", "time", message, self.time)

    @rule
    def _is_not_entered_twice(self, context: Context) -> Problems:
        doubles = list(context.double_entry("time", "section", any_crew=True))
        yield from doubles or context.double_entry("count_number", "section")


def _minutes_apart(first: dt.time, second: dt.time) -> int:
    minutes = abs((first.hour - second.hour) * 60 + first.minute - second.minute)
    return min(minutes, 24 * 60 - minutes)


class CreelInterview(Record):
    form_name = "creel_interview"
    form_title = "Interview"
    form_programme = "creel"
    form_routine = ("location", "angler_type", "boat_type", "completed_trip", "hours_fished", "anglers")

    interview_number: Annotated[int | None, Whole("Interview number", low=1, advance=True)] = None
    time: TimeOfDay = None
    location: Annotated[str | None, Code("Location", codes="location", carry=True)] = None
    section: RiverSection = None
    angler_type: Annotated[str | None, Code("Angler type", codes="angler_type", required=True)] = None
    boat_type: Annotated[str | None, Code("Boat", codes="boat_type")] = None
    completed_trip: Annotated[bool | None, YesNo("Trip finished", required=True)] = None
    hours_fished: Annotated[
        float | None, Number("Hours fished", unit="h", low=None, required=True, help="By each angler")
    ] = None
    anglers: Annotated[int | None, Whole("Anglers", low=1, high=999, help="In the party")] = 1

    @rule
    def _hours_fit_in_a_day(self, context: Context) -> Problems:
        hours, day = self.hours_fished, context.study.creel.hours_on(self.date)
        if hours is not None and not 0 < hours <= 24:
            message = f"{hours:g} hours cannot be right: it must be more than 0 and at most 24."
            yield error("hours_impossible", "hours_fished", message)
        elif hours is not None and hours > day:
            message = f"{hours:g} hours is longer than the {day:g}-hour fishing day."
            yield warning("hours_above_day", "hours_fished", message, hours)

    @rule
    def _number_is_its_own(self, context: Context) -> Problems:
        yield from context.number_clash("interview_number", "Interview")


class CreelCatch(Record):
    """What one interviewed party caught of one species."""

    form_name = "creel_catch"
    form_title = "Interview catch"
    form_programme = "creel"
    form_parent = Parent("creel_interview", link="interview_id", number="interview_number")
    form_routine = ("species", "kept", "released")

    interview_number: Annotated[int | None, Whole("Interview number", low=1, required=True)] = None
    species: Species = None
    kept: Annotated[int | None, Whole("Kept", high=9999, required=True)] = None
    released: Annotated[int | None, Whole("Released", high=9999, required=True)] = None
    examined: Annotated[int | None, Whole("Examined", help="Kept fish checked for marks, marked ones included")] = None
    adipose_clipped: Annotated[int | None, Whole("Adipose clipped")] = None
    tagged: Annotated[int | None, Whole("Tagged")] = None

    @rule
    def _parts_fit_their_wholes(self, context: Context) -> Problems:
        yield from at_most(context, "examined", "kept")
        for marked in ("adipose_clipped", "tagged"):
            yield from at_most(context, marked, "kept" if self.examined is None else "examined")

    @rule
    def _is_within_the_bag_limit(self, context: Context) -> Problems:
        species = context.study.species.get(self.species or "")
        anglers = (context.parent["anglers"] if context.parent else None) or 1
        if species and species.bag_limit is not None and self.kept and self.kept > species.bag_limit * anglers:
            message = (
                f"{self.kept} {species.name} kept by {counted(anglers, 'angler')} "
                f"is above the bag limit of {species.bag_limit} each."
            )
            yield warning("above_bag_limit", "kept", message, f"{self.kept}/{anglers}")

    @rule
    def _species_is_listed_once(self, context: Context) -> Problems:
        if context.parent and self.species:
            same = context.crew_day().matching(species=self.species, interview_id=context.parent.id)
            if other := next(context.others(same), None):
                yield double("double_entry", "species", other)
