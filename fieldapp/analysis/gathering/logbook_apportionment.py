"""The inputs of `logbook-apportionment`, from the loaded mail survey and logbooks."""

import math
from collections import defaultdict

from fieldapp.analysis.gathering._run_figures import (
    all_harvests,
    all_logbooks,
    asked_for,
    is_of_run,
    of_run,
    of_species,
)
from fieldapp.analysis.gathering._runs import RunSettings
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import logbook_apportionment as method
from forms.labs.figures import MAIL_SURVEY, Harvest

_ALL_RUNS = "all"


class Settings(method.Settings, RunSettings):
    pass


def mail_survey(season: SeasonRecords, species: str) -> list[Harvest]:
    return [row for row in of_species(season, all_harvests(season.assessment), species) if row.source == MAIL_SURVEY]


def gather(season: SeasonRecords, settings: Settings) -> method.Inputs:
    run, species = settings.dated_run(season), settings.species_code(season.study)
    survey = of_run(season, mail_survey(season, species), run, "mail-survey figure")
    logbooks = of_run(season, of_species(season, all_logbooks(season.assessment), species), run, "logbook total")
    season.use_loaded(len(survey), "mail-survey figure")
    season.use_loaded(len(logbooks), "logbook total")

    spellings = {name.casefold(): name for name in season.study.runs}

    def spelled(name: str) -> str:
        return spellings.setdefault(name.casefold(), name)

    by_run = any(row.run for row in survey)
    if not by_run and not run.name and any(row.run for row in logbooks):
        season.notes.append("The survey is not split by run, so the logbooks' runs were added together.")

    def run_of(name: str) -> str:
        return run.name or (spelled(name) if name and by_run else _ALL_RUNS)

    logged = [
        method.LogbookHarvest(year=row.year, run=run_of(row.run), area=spelled(row.area), harvest=row.harvest)
        for row in logbooks
    ]
    strata: defaultdict[tuple[str, str], list[Harvest]] = defaultdict(list)
    for row in survey:
        strata[run_of(row.run), spelled(row.area)].append(row)
    if len(strata) < len(survey):
        season.notes.append("The survey's periods and fisheries were added together, as independent estimates.")
    surveyed = [
        method.SurveyHarvest(
            year=season.year,
            run=name,
            area=area or None,
            harvest=math.fsum(r.harvest for r in rows),
            se=summed_se(rows),
        )
        for (name, area), rows in strata.items()
    ]
    if any(None in (ses := {row.se for row in rows}) and len(ses) > 1 for rows in strata.values()):
        season.notes.append("Some survey figures have no se, which counts as 0, so the standard errors are too small.")
    return method.Inputs(survey=surveyed, logbook=logged)


def summed_se(rows: list[Harvest]) -> float | None:
    known = [row.se for row in rows if row.se is not None]
    return math.hypot(*known) if known else None


def _has_both(season: SeasonRecords) -> bool:
    run, species = asked_for(season, method.METHOD.name)
    logbooks = of_species(season, all_logbooks(season.assessment), species)
    return any(is_of_run(season, row, run) for row in mail_survey(season, species)) and any(
        is_of_run(season, row, run) for row in logbooks
    )


GATHERER = Gatherer(
    method.METHOD,
    Settings,
    "mail-survey harvests with logbook totals",
    _has_both,
    gather,
    lambda assessment: {row.year for row in all_logbooks(assessment)},
)
