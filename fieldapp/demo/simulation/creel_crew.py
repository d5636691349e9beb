"""The creel and harvest crews: angler counts, interviews at the landings, and samples of the fish that were kept."""

import datetime as dt
from collections import Counter

from fieldapp.demo.simulation.anglers import Trip, fishing_day
from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.logbook import Shift, clock
from fieldapp.demo.simulation.river import CHINOOK, River
from forms.study import Study

_COUNTS_A_DAY = 5
_SHARE_OF_WEEKDAYS = 0.6
_LANDINGS_WATCHED = 2
_MINUTES_AT_A_LANDING = 240
_LAST_MINUTE = 24 * 60 - 1


def draw_schedule(study: Study, chance: Chance, dates: list[dt.date]) -> set[dt.date]:
    """Every weekend day and holiday, and a simple random sample of each stratum's weekdays."""
    sampled = {date for date in dates if study.creel.day_type(date) == "weekend"}
    for period in study.strata["creel"].periods:
        weekdays = [date for date in dates if period.holds(date) and study.creel.day_type(date) == "weekday"]
        sampled.update(chance.sample(weekdays, round(len(weekdays) * _SHARE_OF_WEEKDAYS)))
    return sampled


def draw_count_times(study: Study, chance: Chance) -> list[int]:
    """Evenly spaced from a random start."""
    opens, day = fishing_day(study)
    gap = day // _COUNTS_A_DAY
    return list(range(opens + chance.randrange(gap), opens + day, gap))


def count_anglers(shift: Shift, trips: list[Trip], times: list[int], section: str | None) -> None:
    for number, minute in enumerate(times, 1):
        tallies = Counter(dict.fromkeys(shift.study.creel.tallies, 0))
        for trip in trips:
            if not trip.start <= minute < trip.end:
                continue
            if trip.boat_type:
                fleet = f"{trip.angler_type.removesuffix('_boat')}_{trip.boat_type}"
                tallies.update({f"{fleet}_boats": 1, f"{fleet}_anglers": trip.anglers})
            else:
                tallies["shore_anglers"] += trip.anglers
        shift.write("creel_count", time=clock(minute), count_number=number, section=section, **tallies)


def meet_at_landings(shift: Shift, trips: list[Trip]) -> list[Trip]:
    """The parties that come ashore where the crew is. It moves to other landings every few hours."""
    landings = list(shift.study.code_list("location"))
    watched = [shift.chance.sample(landings, _LANDINGS_WATCHED) for _ in range(24 * 60 // _MINUTES_AT_A_LANDING)]
    return [trip for trip in trips if trip.landing in watched[trip.end // _MINUTES_AT_A_LANDING]]


def interview(shift: Shift, trips: list[Trip], section: str | None) -> None:
    for number, trip in enumerate(trips, 1):
        interview_id = shift.write(
            "creel_interview",
            interview_number=number,
            time=clock(trip.end),
            location=trip.landing,
            section=section,
            angler_type=trip.angler_type,
            boat_type=trip.boat_type,
            completed_trip=True,
            hours_fished=trip.hours,
            anglers=trip.anglers,
        )
        tags = [fish.tags for fish in trip.kept if fish.tags]
        if trip.kept or trip.released:
            shift.write(
                "creel_catch",
                interview_id=interview_id,
                interview_number=number,
                species=CHINOOK,
                kept=len(trip.kept),
                released=trip.released,
                examined=len(trip.kept),
                adipose_clipped=0,
                tagged=len(tags),
            )
        for tag in tags:
            shift.write("tag_recovery", kind="sport", survey="creel", **tag)


def sample_harvest(shift: Shift, river: River, trips: list[Trip]) -> None:
    minute = 0
    for trip in trips:
        for fish in trip.kept:
            minute = min(max(minute + 2, trip.end), _LAST_MINUTE)
            tags = fish.tags or {}
            shift.write(
                "harvest_sample",
                time=clock(minute),
                location=trip.landing,
                species=CHINOOK,
                radio_frequency=tags.get("radio_frequency"),
                pulse_code=tags.get("pulse_code"),
                **shift.sample(river, fish, "harvest_sample"),
            )


def collect_guide_kits(shift: Shift, trips: list[Trip]) -> None:
    """Some guides clip their clients' fish themselves. Now and then a vial has leaked."""
    for trip in trips:
        for _ in trip.kept if trip.angler_type == "guided_boat" and shift.chance.happens(0.08) else ():
            vial = shift.logbook.next_vial("genetic_vial", shift.date) | {"preservative": "ethanol"}
            if shift.chance.happens(0.06):
                shift.write("genetic_vial", status="void", source="guide_kit", **vial)
            else:
                tissue = {"tissue": "axillary_process", "species": CHINOOK}
                shift.write("genetic_vial", status="filled", source="guide_kit", **tissue, **vial)
