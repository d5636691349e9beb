"""The office's loaded figures, as they bear on one run."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

from fieldapp.analysis.gathering._runs import DatedRun, RunSettings
from fieldapp.analysis.gathering.gatherer import study_settings
from fieldapp.analysis.gathering.season import SeasonRecords
from forms.errors import Refusal
from forms.labs.figures import Harvest, LogbookTotal
from forms.labs.past_runs import PastRun
from forms.wording import counted, listed
from sync.loads.figures import stored_harvests, stored_logbooks, stored_past_runs

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Assessment

_Row = TypeVar("_Row", Harvest, LogbookTotal)


def all_harvests(assessment: "Assessment") -> list[Harvest]:
    return assessment.remembered("harvest figures of runs", lambda: stored_harvests(assessment.store))


def all_logbooks(assessment: "Assessment") -> list[LogbookTotal]:
    return assessment.remembered("logbook totals of runs", lambda: stored_logbooks(assessment.store))


def all_past_runs(assessment: "Assessment") -> list[PastRun]:
    return assessment.remembered("past runs", lambda: stored_past_runs(assessment.store))


def asked_for(season: SeasonRecords, gatherer_name: str) -> tuple[DatedRun, str]:
    """The run and species that a `has_records` is asked about. A mistake in either is refused by name."""
    given: Mapping[str, object] = {**study_settings(season.study, gatherer_name), **season.overrides}
    settings = RunSettings.model_validate({key: str(given[key]) for key in ("run", "species") if given.get(key)})
    return settings.dated_run(season), settings.species_code(season.study)


def of_species(season: SeasonRecords, rows: list[_Row], species: str) -> list[_Row]:
    """The season's rows. One that names no species is of the study's target."""
    return [row for row in rows if row.year == season.year and (row.species or season.study.target_species) == species]


def is_of_run(season: SeasonRecords, row: Harvest | LogbookTotal, run: DatedRun) -> bool:
    if run.name is None:
        return True
    if row.run:
        return row.run.casefold() == run.name.casefold()
    if isinstance(row, Harvest) and row.start_date:
        return run.start.isoformat() <= row.start_date and row.end_date <= run.end.isoformat()
    return len(season.study.runs) == 1


def of_run(season: SeasonRecords, rows: list[_Row], run: DatedRun, noun: str) -> list[_Row]:
    """Those of this run, with a note on any that belong to no run, and a refusal of any that overlap."""
    others = [RunSettings(run=name).dated_run(season) for name in season.study.runs]
    if run.name and (stray := [row for row in rows if not any(is_of_run(season, row, one) for one in others)]):
        places = listed((row.place for row in stray), "and", most=4)
        season.notes.append(f"Left out {counted(len(stray), noun)} of none of the study's runs ({places}).")
    own = [row for row in rows if is_of_run(season, row, run)]
    for index, row in enumerate(own):
        if twin := next((earlier for earlier in own[:index] if _overlap(earlier, row)), None):
            raise Refusal(
                f"Two loaded figures may hold the same fish: {twin.place} and {row.place}. "
                "Withdraw the load, and load either the total or its parts."
            )
    return own


def _overlap(a: Harvest | LogbookTotal, b: Harvest | LogbookTotal) -> bool:
    """A blank stands for all runs, areas or dates, and so holds any other."""

    def meet(one: str, other: str) -> bool:
        return not one or not other or one.casefold() == other.casefold()

    if not (meet(a.run, b.run) and meet(a.area, b.area)):
        return False
    if not (isinstance(a, Harvest) and isinstance(b, Harvest)):
        return True
    if a.source != b.source or not meet(a.fishery, b.fishery):
        return False
    if a.start_date and b.start_date:
        return a.start_date <= b.end_date and b.start_date <= a.end_date
    return meet(a.period, b.period)


def past_runs(season: SeasonRecords, run: DatedRun, species: str) -> list[PastRun]:
    """The published row of this run, or the rows that add up to the whole season. Otherwise none."""
    rows = [row for row in all_past_runs(season.assessment) if (row.year, row.species) == (season.year, species)]
    by_run, names = {row.run.casefold(): row for row in rows}, [name.casefold() for name in season.study.runs]
    if run.name:
        own = by_run.get(run.name.casefold()) or (by_run.get("") if len(names) == 1 else None)
        return [own] if own else []
    if "" in by_run:
        return [by_run[""]]
    return [by_run[name] for name in names] if by_run.keys() >= set(names) else []
