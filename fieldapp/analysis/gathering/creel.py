"""The inputs of `creel`, from counts, interviews and the study's calendar."""

import datetime as dt

from pydantic import Field

from fieldapp.analysis.gathering._children import numbered
from fieldapp.analysis.gathering._creel_calendar import calendar, open_days
from fieldapp.analysis.gathering._creel_counts import whole_counts
from fieldapp.analysis.gathering.gatherer import ALL_SPECIES, DatedSettings, Gatherer
from fieldapp.analysis.gathering.season import OUTSIDE_THE_SURVEY, SeasonRecords, day, is_tally, spans
from fieldapp.estimators import creel
from fieldapp.estimators.creel._rates import SHORTEST_INCOMPLETE_HOURS
from forms.lookup import Stored
from forms.wording import counted


class Settings(creel.Settings, DatedSettings):
    scheduled_only: bool = Field(
        default=True, description="If the season has a drawn schedule, leave out the counts of other days"
    )


def gather(season: SeasonRecords, settings: Settings) -> creel.Inputs:
    species = None if settings.species == ALL_SPECIES else settings.species_code(season.study)
    start, end = settings.dates(season)
    days = open_days(season, start, end)
    records = season.take("creel_count")
    records = season.keep(records, lambda count: season.study.creel.day_type(day(count)), "on closed days")
    records = season.keep(records, lambda count: day(count) in days, OUTSIDE_THE_SURVEY)
    records = _as_scheduled(season, settings, records, set(days))
    counts = whole_counts(season, records)
    dates = {count.date for count in counts}
    covered = calendar(season, days, dates, start, end)
    _note_shifts(season, {one.date for one in covered}, dates)
    if not season.look("creel_interview"):
        return creel.Inputs(calendar=covered, counts=counts)

    if species:
        season.notes.append(f"Harvest and catch are of {settings.species_name(season.study)} only.")
    parties = _usable_interviews(season, settings, set(days), dates, {count.angler_type for count in counts})
    parties, catches = _with_catches(season, parties, species, set(days))
    return creel.Inputs(calendar=covered, counts=counts, interviews=_interviews(season, parties), catches=catches)


def _interviews(season: SeasonRecords, parties: list[Stored]) -> list[creel.Interview]:
    """A report gathers the creel for many spans of dates, so each party's row is made only once."""
    row_of = season.assessment.remembered("creel interviews", _InterviewRows)
    return list(map(row_of, parties))


class _InterviewRows:
    def __init__(self) -> None:
        self._made: dict[str, creel.Interview] = {}

    def __call__(self, party: Stored) -> creel.Interview:
        if party.id not in self._made:
            self._made[party.id] = creel.Interview(
                interview_id=party.id,
                date=day(party),
                angler_type=party["angler_type"],
                completed=party["completed_trip"],
                hours=party["hours_fished"] * (party["anglers"] or 1),
            )
        return self._made[party.id]


def _as_scheduled(season: SeasonRecords, settings: Settings, counts: list[Stored], days: set[dt.date]) -> list[Stored]:
    """Only days that were drawn at random can stand for the days that were not."""
    schedule = {date for date in season.study.creel.schedule if season.first <= date <= season.last}
    counted_on = set(map(day, counts))
    if not schedule or not counted_on:
        return counts
    if missed := {date for date in (schedule & days) - counted_on if date < max(counted_on)}:
        season.notes.append(f"The schedule has {spans(missed)}, with no count. Such a day counts as not sampled.")
    if not settings.scheduled_only:
        return counts
    reason = "on days that the schedule did not draw (set scheduled_only=false to use them)"
    return season.keep(counts, lambda count: day(count) in schedule, reason)


def _usable_interviews(
    season: SeasonRecords, settings: Settings, days: set[dt.date], dates: set[dt.date], types: set[str]
) -> list[Stored]:
    parties = season.keep(season.take("creel_interview"), lambda party: day(party) in days, OUTSIDE_THE_SURVEY)
    parties = season.keep(parties, lambda party: day(party) in dates, "on days with no counts")
    parties = season.once(parties, lambda party: numbered(party, "interview_number"), "interview")
    parties = season.keep(parties, _is_whole, "with a missing or impossible angler type, trip, hours or party size")
    parties = season.keep(parties, lambda party: party["angler_type"] in types, "of an angler type that is not counted")
    if settings.use_incomplete:
        # The estimator sees only the party's hours, and the limit is on each angler's.
        parties = season.keep(
            parties,
            lambda party: party["completed_trip"] or party["hours_fished"] >= SHORTEST_INCOMPLETE_HOURS,
            f"from incomplete trips shorter than {SHORTEST_INCOMPLETE_HOURS} hours",
        )
    else:
        parties = season.keep(parties, lambda party: party["completed_trip"], "from incomplete trips")
    sections = season.study.code_list("section")
    if sections and (unlisted := sum(party["section"] not in (None, *sections) for party in parties)):
        season.notes.append(f"The rates include {counted(unlisted, 'interview')} in a section that is not listed.")
    return parties


def _is_whole(party: Stored) -> bool:
    values = party.values
    return "completed_trip" in values and 0 < values.get("hours_fished", 0) <= 24 and values.get("anglers", 1) > 0


def _with_catches(
    season: SeasonRecords, parties: list[Stored], species: str | None, days: set[dt.date]
) -> tuple[list[Stored], list[creel.Catch]]:
    """The parties whose catch is known, and that catch. An unreadable catch must not pass for no fish."""
    owners = {numbered(party, "interview_number") or party.id: party for party in parties}

    def owner(catch: Stored) -> Stored | None:
        return owners.get(numbered(catch, "interview_number") or catch["interview_id"])

    def owner_id(catch: Stored) -> str:
        return party.id if (party := owner(catch)) else ""

    def is_readable(catch: Stored) -> bool:
        return bool(catch["species"]) and is_tally(catch["kept"]) and is_tally(catch["released"])

    concerned = (c for c in season.look("creel_catch") if not species or c["species"] in (None, species))
    spoiled = {owner_id(catch) for catch in concerned if not is_readable(catch) and season.parent_of(catch)}
    parties = season.keep(parties, lambda party: party.id not in spoiled, "whose catch cannot be read")
    usable = {party.id for party in parties}
    rows = season.take("creel_catch", species=species)
    rows = season.keep(rows, lambda catch: day(catch) in days or owner_id(catch) in usable, OUTSIDE_THE_SURVEY)
    rows = season.keep(rows, lambda catch: owner_id(catch) in usable, "whose interview was left out")
    rows = season.once(rows, lambda catch: (owner_id(catch), catch["species"]), "catch", compare=("kept", "released"))
    return parties, [
        creel.Catch(interview_id=owner_id(row), species=row["species"], kept=row["kept"], released=row["released"])
        for row in rows
    ]


def _note_shifts(season: SeasonRecords, covered: set[dt.date], sampled: set[dt.date]) -> None:
    crews = {count["crew"] for count in season.look("creel_count")}
    short = {
        day(note)
        for note in season.look("day_note")
        if note["shift"] in ("missed", "cut_short") and day(note) in covered
        if note["programme"] == "creel" or (not note["programme"] and note["crew"] in crews)
    }
    if missed := short - sampled:
        season.notes.append(
            f"A shift was missed or cut short on {spans(missed)}. Such a day counts as not sampled, not as a day "
            "without anglers; if it was missed because nobody could fish, the estimate is too high."
        )
    if partial := short & sampled:
        season.notes.append(
            f"A shift was missed or cut short on {spans(partial)}, so the counts made then may not represent the day."
        )


GATHERER = Gatherer(creel.METHOD, Settings, "angler counts", lambda season: bool(season.look("creel_count")), gather)
