"""The fish that were taken from a run: by the creel, by the mail survey, and before the count."""

import datetime as dt
import math
from collections import defaultdict

from fieldapp.analysis.gathering import creel
from fieldapp.analysis.gathering._creel_calendar import creel_season
from fieldapp.analysis.gathering._inriver import LONGEST_UNSAMPLED_DAYS
from fieldapp.analysis.gathering._run_figures import all_harvests, of_run, of_species
from fieldapp.analysis.gathering._runs import DatedRun
from fieldapp.analysis.gathering.logbook_apportionment import mail_survey, summed_se
from fieldapp.analysis.gathering.season import SeasonRecords, day, days_from
from fieldapp.estimators.run_reconstruction import Fishery
from forms.errors import Refusal
from forms.labs.figures import BEFORE_THE_COUNT, COMMERCIAL
from forms.wording import counted, listed


def creel_days(season: SeasonRecords, run: DatedRun) -> list[dt.date]:
    """The days of the run on which the surveyed fishery is open."""
    study, (opens, closes) = season.study, creel_season(season)
    start, end = creel.GATHERER.settings_in(study, {}).dates(season)
    start, end = start or opens, end or closes
    return [date for date in days_from(max(start, run.start), min(end, run.end)) if study.creel.day_type(date)]


def creel_dates(season: SeasonRecords, run: DatedRun) -> set[dt.date]:
    """The days of the run that have angler counts, if the creel can give a harvest at all."""
    counted_on = set(map(day, season.look("creel_count"))) if season.look("creel_interview") else set()
    return counted_on.intersection(creel_days(season, run)) if counted_on else set()


def from_creel(season: SeasonRecords, run: DatedRun, species: str, until: dt.date, shortfalls: list[str]) -> Fishery:
    """The creel's estimate up to `until`, or up to its last count if it cannot stand for the days after that."""
    days = [date for date in creel_days(season, run) if date <= until]
    if not (sampled := [date for date in creel_dates(season, run) if date <= until]):
        raise Refusal(f"The creel has no counts up to {until}, the last day of the inriver return.")
    last, end = max(sampled), days[-1]
    stops_early = sum(date > last for date in days) > LONGEST_UNSAMPLED_DAYS
    try:
        survey = season.estimate("creel", species=species, start=days[0], end=last if stops_early else end)
    except Refusal:
        survey, stops_early = season.estimate("creel", species=species, start=days[0], end=last), True
    if stops_early:
        shortfalls.append(f"the creel stops on {last}, and the fishery is open until {end}")
    season.notes.append(f"The creel gives the harvest and catch of {days[0]} to {last if stops_early else end}.")
    harvest, catch = survey.result.find("harvest"), survey.result.find("catch")
    if harvest is None or catch is None:
        raise Refusal("The creel gives effort but no harvest. It needs interviews of completed trips.")
    return Fishery(
        year=season.year,
        area="creel",
        harvest=harvest.estimate,
        harvest_se=harvest.se,
        catch=max(catch.estimate, harvest.estimate),
        catch_se=catch.se,
    )


def from_mail_survey(season: SeasonRecords, run: DatedRun, species: str, only: list[str] | None) -> list[Fishery]:
    """One row for the areas in `only`, which the creel does not cover, or for every area if that is None."""
    rows = of_run(season, mail_survey(season, species), run, "mail-survey figure")
    asked = {"species": species, "run": run.name or ""}
    # Each part is an area, its fish and their SE, within a group that is independent of the other groups.
    groups: defaultdict[object, list[tuple[str, float, float | None]]] = defaultdict(list)
    if rows and only is not None and season.assessment.has_records("logbook-apportionment", season.year, asked):
        split = season.estimate("logbook-apportionment", None, **asked)
        for figure in split.result.by("harvest", "year", "run", "area"):
            groups[figure.group["run"]].append((figure.group["area"], figure.estimate, figure.se))
        source, rows = "the mail survey, apportioned by the logbooks,", []
    else:
        groups.update({row: [(row.area, row.harvest, summed_se([row]))] for row in rows})
        source = "the mail survey,"

    def is_wanted(area: str) -> bool:
        return only is None or area.casefold() in map(str.casefold, only)

    areas = list(dict.fromkeys(area for parts in groups.values() for area, _, _ in parts))
    if covered := [area or "all areas together" for area in areas if not is_wanted(area)]:
        season.notes.append(
            f"Left out the mail survey's harvest of {listed(covered, 'and')}, so as not to count the creel's fish "
            "twice. The setting areas_without_creel names the areas to add."
        )
    if lacking := [area for area in only or () if area.casefold() not in map(str.casefold, areas)]:
        season.notes.append(
            f"No mail-survey harvest is loaded for {listed(lacking, 'and')}, which has no creel. "
            "The escapement is too high by any fish kept there."
        )
    used = [[(fish, se) for area, fish, se in parts if is_wanted(area)] for parts in groups.values()]
    if not any(used):
        return []
    if direct := sum(is_wanted(row.area) for row in rows):
        season.use_loaded(direct, "mail-survey figure")
    names = listed((area or "all areas" for area in areas if is_wanted(area)), "and")
    season.notes.append(f"The harvest of {names} is from {source} which has no catch, so no released fish count there.")
    if any(se is None for parts in used for _, se in parts):
        season.notes.append("A mail-survey figure has no se, which counts as 0, so the standard errors are too small.")
    fish = math.fsum(fish for parts in used for fish, _ in parts)
    # Shares of one total rise and fall together, so their standard errors add.
    se = math.hypot(*(math.fsum(se or 0 for _, se in parts) for parts in used))
    return [
        Fishery(year=season.year, area=f"mail survey: {names}", harvest=fish, harvest_se=se, catch=fish, catch_se=se)
    ]


def before_the_count(season: SeasonRecords, run: DatedRun, species: str, fisheries: list[str]) -> float:
    """Commercial landings are of mixed stocks, so only those of the named `fisheries` belong to the run."""
    rows = of_species(season, all_harvests(season.assessment), species)
    landed = [row for row in rows if row.source == COMMERCIAL]
    own = [row for row in landed if row.fishery.casefold() in map(str.casefold, fisheries)]
    if mixed := len(landed) - len(own):
        season.notes.append(
            f"The total return leaves out {counted(mixed, 'commercial harvest figure')}, which may be of mixed "
            "stocks. The setting commercial_fisheries names the fisheries that take only this river's fish."
        )
    used = of_run(season, own + [row for row in rows if row.source in BEFORE_THE_COUNT], run, "harvest figure")
    fish = math.fsum(row.harvest for row in used)
    if used:
        season.use_loaded(len(used), "harvest figure")
        sources = listed(dict.fromkeys(row.source.replace("_", "-") for row in used), "and")
        season.notes.append(f"The total return adds {fish:,.0f} fish of {sources} harvest, taken as known exactly.")
    return fish
