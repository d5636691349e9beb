"""The sport harvest above the index site, by area and stratum, from the creel or the mail survey."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from fieldapp.analysis.gathering._creel_calendar import creel_season
from fieldapp.analysis.gathering._run_figures import of_run
from fieldapp.analysis.gathering._run_harvests import creel_dates, creel_days
from fieldapp.analysis.gathering._runs import DatedRun, RunSettings
from fieldapp.analysis.gathering._stocks import model_strata, run_of
from fieldapp.analysis.gathering.logbook_apportionment import mail_survey
from fieldapp.analysis.gathering.season import SeasonRecords
from forms.errors import Refusal
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.study.stocks import HarvestArea
from forms.tables import column_key
from forms.wording import listed

_WHOLE_RIVER = "river"
_APPORTIONMENT = "logbook-apportionment"


class Taken(NamedTuple):
    fish: float
    se: float


class _Part(NamedTuple):
    """One figure of a survey."""

    fish: float
    se: float
    source: Hashable
    """Parts with one source are shares of one estimate, so their standard errors add."""
    run: str = ""
    dates: tuple[dt.date, dt.date] | None = None


def areas_of(season: SeasonRecords) -> dict[str, HarvestArea]:
    """Those with any harvest above the index site."""
    if areas := season.study.harvest_areas:
        return {name: area for name, area in areas.items() if area.above_index}
    seasons = (SeasonRecords(season.assessment, year) for year in reversed(season.assessment.seasons()))
    has_creel = any(one.look("creel_count") for one in seasons)
    return {_WHOLE_RIVER: HarvestArea(source="creel" if has_creel else "mail_survey")}


def area_of(season: SeasonRecords, record: Stored) -> str | None:
    """Where a sampled fish was caught. Its river mile says more than the place where it was landed."""
    areas, mile = season.study.harvest_areas or {_WHOLE_RIVER: HarvestArea()}, record["river_mile"]
    for name, area in areas.items():
        if mile is not None and area.river_miles and area.river_miles[0] <= mile <= area.river_miles[1]:
            return name
    labels, place = season.study.code_list("location"), column_key(record["location"] or "")
    for name, area in areas.items():
        known = (name, *area.locations, *area.survey_areas, *(labels.get(code, code) for code in area.locations))
        is_everywhere = len(areas) == 1 and not (area.locations or area.river_miles)
        if is_everywhere or place in map(column_key, known):
            return name
    return None


def area_strata(season: SeasonRecords, area: HarvestArea) -> list[DatedPeriod]:
    if area.strata:
        return season.periods(area.strata)
    if area.source == "creel":
        first, last = creel_season(season)
        clipped = (p._replace(start=max(p.start, first), end=min(p.end, last)) for p in model_strata(season))
        return [period for period in clipped if period.start <= period.end]
    runs = [RunSettings(run=name).dated_run(season) for name in season.study.runs] or [RunSettings().dated_run(season)]
    return sorted((DatedPeriod(r.name or "season", r.start, r.end, r.name) for r in runs), key=lambda p: p.start)


def by_stratum(top: SeasonRecords, year: int, species: str, name: str, area: HarvestArea) -> list[Taken]:
    """One area's harvest in each of its strata. `top` is the season whose run cites the estimates used."""
    season = top.in_year(year)
    strata = area_strata(season, area)
    if area.source == "creel":
        return [_added(_from_creel(top, year, species, area, period.start, period.end)) for period in strata]
    parts: list[list[_Part]] = [[] for _ in strata]
    for part in _from_mail_survey(top, year, species, name, area):
        places = [number for number, period in enumerate(strata) if _meets(season, part, period)]
        if len(places) != 1:
            when = f"{part.dates[0]} to {part.dates[1]}" if part.dates else f"run {part.run}" if part.run else str(year)
            raise Refusal(
                f"The mail survey's harvest of {when} falls in {len(places)} strata of area {name}, and not in one. "
                f"In the study, set harvest_areas.{name}.strata to periods that match the survey's."
            )
        parts[places[0]].append(part)
    return [_added(own) for own in parts]


def whole_harvest(top: SeasonRecords, year: int, species: str) -> Taken:
    season, parts = top.in_year(year), []
    for name, area in areas_of(season).items():
        if area.source == "creel":
            parts += _from_creel(top, year, species, area, *creel_season(season))
        else:
            parts += _from_mail_survey(top, year, species, name, area)
    return _added(parts)


def _added(parts: list[_Part]) -> Taken:
    ses: defaultdict[Hashable, float] = defaultdict(float)
    for part in parts:
        ses[part.source] += part.se
    return Taken(math.fsum(part.fish for part in parts), math.hypot(*ses.values()))


def _meets(season: SeasonRecords, part: _Part, period: DatedPeriod) -> bool:
    if part.dates:
        return part.dates[0] <= period.end and period.start <= part.dates[1]
    own = next((name for name in season.study.runs if name.casefold() == part.run.casefold()), None)
    if own and not period.run:
        run = RunSettings(run=own).dated_run(season)
        return run.start <= period.end and period.start <= run.end
    return not part.run or part.run.casefold() == (run_of(season, period) or part.run).casefold()


def _from_creel(
    top: SeasonRecords, year: int, species: str, area: HarvestArea, start: dt.date, end: dt.date
) -> list[_Part]:
    season, span = top.in_year(year), DatedRun(None, start, end, None)
    if not (days := creel_days(season, span)):
        return []
    if not creel_dates(season, span):
        raise Refusal(
            f"The creel has no counts with interviews from {days[0]} to {days[-1]}. If the fishery was closed, say so "
            f"in the study's years.{year}.creel."
        )
    survey = top.estimate("creel", year, species=species, start=days[0], end=days[-1])
    if (harvest := survey.result.find("harvest")) is None:
        raise Refusal(f"The creel gives no harvest from {days[0]} to {days[-1]}. It needs completed trips.")
    return [_Part(harvest.estimate * area.above_index, (harvest.se or 0) * area.above_index, "creel")]


def _from_mail_survey(top: SeasonRecords, year: int, species: str, name: str, area: HarvestArea) -> list[_Part]:
    season, share = top.in_year(year), area.above_index
    names = area.survey_areas or (name,)

    def is_own(place: str) -> bool:
        return not season.study.harvest_areas or column_key(place) in map(column_key, names)

    rows = mail_survey(season, species)
    asked = {"species": species, "run": ""}
    if season.study.harvest_areas and top.assessment.has_records(_APPORTIONMENT, year, asked):
        figures = top.estimate(_APPORTIONMENT, year, **asked).result.by("harvest", "year", "run", "area")
        by_run = any(row.run for row in rows)
        parts = [
            _Part(f.estimate * share, (f.se or 0) * share, ("survey", f.group["run"]), f.group["run"] if by_run else "")
            for f in figures
            if is_own(f.group["area"])
        ]
        lacking = f"The logbooks of {year} have no area {listed(names)}"
    else:
        is_alone = len(season.study.harvest_areas) == 1
        rows = of_run(season, rows, RunSettings().dated_run(season), "mail-survey figure")
        rows = [row for row in rows if is_own(row.area) or (is_alone and not row.area)]
        parts = [
            _Part(row.harvest * share, (row.se or 0) * share, row, row.run, _dates(row.start_date, row.end_date))
            for row in rows
        ]
        season.use_loaded(len(rows), "mail-survey figure")
        if rows and season.study.harvest_areas and not is_alone:
            season.notes.append(f"{year} has no logbooks, so the harvest of area {name} is the mail survey's own.")
        lacking = f"No mail-survey harvest of {year} is loaded for {listed(names)}"
    if not parts:
        raise Refusal(
            f"{lacking}, so nothing gives the harvest of area {name}. Load it, as 0 if nobody fished, or correct "
            f"harvest_areas.{name} in the study."
        )
    return parts


def _dates(start: str, end: str) -> tuple[dt.date, dt.date] | None:
    return (dt.date.fromisoformat(start), dt.date.fromisoformat(end)) if start else None
