"""The inputs of `brood-table`: the reconstructions of every season up to the chosen one."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from pydantic import Field

from fieldapp.analysis.gathering import run_reconstruction
from fieldapp.analysis.gathering._run_ages import has_ages
from fieldapp.analysis.gathering._run_figures import asked_for, past_runs
from fieldapp.analysis.gathering._runs import DatedRun, RunSettings
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.run_reconstruction import PUBLISHED, has_return
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import brood_table as method
from forms.errors import Refusal
from forms.wording import listed

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Run

_RECONSTRUCTION = "run-reconstruction"


class Settings(method.Settings, RunSettings):
    first_year: int | None = Field(None, description="Leave out the seasons before this one")


def gather(season: SeasonRecords, settings: Settings) -> method.Inputs:
    run, species = settings.dated_run(season), settings.species_code(season.study)
    years = [year for year in _years(season) if year >= (settings.first_year or year)]
    if settings.first_year:
        season.notes.append(f"Any season before {settings.first_year} is left out, as first_year asks.")
    made = [(year, _reconstructed(season, year, run, species)) for year in years]
    runs = {year: one for year, one in made if one}

    published = {year: one for year, one in runs.items() if (one.chosen or {})["inriver"] == PUBLISHED}
    if published:
        season.use_loaded(sum(len(one.inputs.fishery) for one in published.values()), "past run")
        season.notes.append(f"The figures of {_spans(published)} are the published ones.")
    if recorded := runs.keys() - published.keys():
        season.notes.append(f"The figures of {_spans(recorded)} are reconstructed from field records.")
    if rough := [year for year, one in published.items() if _lacks_an_se(one)]:
        season.notes.append(f"Some published SEs of {_spans(rough)} are blank and count as 0, so ours are too small.")

    returns, escapement = [], []
    for year, one in runs.items():
        spawners = one.result.figure("escapement", year=str(year))
        escapement.append(method.Escapement(year=year, escapement=spawners.estimate, escapement_se=spawners.se or 0))
        returns += [
            method.Return(year=year, age=fish.group["age"], total_return=fish.estimate, total_return_se=fish.se or 0)
            for fish in one.result.by("total_return", "year", "age")
        ]
    if unaged := runs.keys() - {row.year for row in returns}:
        season.notes.append(f"There are no inriver ages for {_spans(unaged)}, which gives spawners but no returns.")
    if not returns:
        season.advice += season.notes
        raise Refusal(f"No finished season of {run.title} has a return by age. Load earlier years as past-runs.")
    return method.Inputs(returns=returns, escapement=escapement)


def _years(season: SeasonRecords) -> list[int]:
    known = {*season.assessment.seasons(), *run_reconstruction.GATHERER.loaded_years(season.assessment)}
    return sorted(year for year in known if year <= season.year)


def _run_in(other: SeasonRecords, run: DatedRun) -> DatedRun | None:
    """None if the study of that year has no such run."""
    return RunSettings(run=run.name).dated_run(other) if run.name in (None, *other.study.runs) else None


def _reconstructed(season: SeasonRecords, year: int, run: DatedRun, species: str) -> "Run | None":
    """A whole year's run. Published figures stand in where the field records fall short of one."""
    other = SeasonRecords(season.assessment, year)
    if not (own := _run_in(other, run)) or not has_return(other, own, species):
        return None
    # The chosen season's reconstruction is the one that a report shows. Other years need no harvest ages.
    asked: dict[str, object] = {"species": species, "run": run.name or ""}
    asked |= {} if year == season.year else {"harvest_ages": False}
    try:
        made = season.assessment.run(_RECONSTRUCTION, year, asked)
        if (made.chosen or {})["finished"]:
            is_published = (made.chosen or {})["inriver"] == PUBLISHED
            return made if is_published else season.estimate(_RECONSTRUCTION, year, **asked)
        cause = next(note for note in made.result.notes if "unfinished" in note).split(". These figures")[0] + "."
    except Refusal as refusal:
        cause = str(refusal).splitlines()[0]
    if past_runs(other, own, species):
        try:
            made = season.assessment.run(_RECONSTRUCTION, year, asked | {"inriver": PUBLISHED, "finished": True})
        except Refusal as refusal:
            cause = str(refusal).splitlines()[0]
        else:
            season.notes.append(f"Published figures stand in for the records of {year}. {cause}")
            return made
    season.notes.append(f"Left out {year}. {cause}")
    return None


def _lacks_an_se(run: "Run") -> bool:
    ses = [row.inriver_return_se for row in run.inputs.years] + [row.proportion_se for row in run.inputs.ages or ()]
    return None in ses + [se for row in run.inputs.fishery for se in (row.harvest_se, row.catch_se)]


def _spans(years: Iterable[int]) -> str:
    known = set(years)
    firsts, lasts = (sorted(year for year in known if year + step not in known) for step in (-1, 1))
    return listed((str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True)), "and")


def _has_aged_return(season: SeasonRecords) -> bool:
    run, species = asked_for(season, method.METHOD.name)
    others = (SeasonRecords(season.assessment, year) for year in reversed(_years(season)))
    runs = [(other, own) for other in others if (own := _run_in(other, run))]
    return any(row.shares for other, own in runs for row in past_runs(other, own, species)) or any(
        has_return(other, own, species) and any(has_ages(other, own, species, s) for s in ("gillnet", "escapement"))
        for other, own in runs
    )


GATHERER = Gatherer(
    method.METHOD,
    Settings,
    "inriver returns with ages, or published past runs",
    _has_aged_return,
    gather,
    run_reconstruction.GATHERER.loaded_years,
)
