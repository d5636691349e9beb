"""What an office would have on file: simulated past years of two Ricker stocks, and other people's harvest figures."""

import math
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from fieldapp.demo.simulation import river
from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.office import office_file
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files, Outcome
from sync.store import Store

PAST_YEARS = 18
LN_ALPHA = 1.5
_RUNS = dict(zip(("early", "late"), river.RUNS, strict=True))
_RUN_IN_YEARS = 21
_HARVEST_RATES = (0.05, 0.5)
_RELEASED_FOR_EACH_KEPT = 0.4
_RELEASE_MORTALITY = 0.064
_RECRUITMENT_SPREAD, _MATURITY_SPREAD = 0.3, 0.15
_SONAR_CV, _CREEL_CV, _MAIL_SURVEY_CV = 0.04, 0.08, 0.12
_AGED_FISH = 400
_UPSTREAM_FOR_EACH_DOWNSTREAM = 0.25
_GUIDED_SHARE = 0.55

_Row = dict[str, object]


class _Year(NamedTuple):
    by_age: dict[str, float]
    harvest: float

    @property
    def fish(self) -> float:
        return sum(self.by_age.values())


def past_returns(seed: int, year: int) -> dict[int, dict[str, float]]:
    """The true inriver return of each run in each of the years before `year`."""
    stocks = {run: _stock(seed, year, run) for run in _RUNS}
    return {past: {run: stocks[run][past].fish for run in _RUNS} for past in range(year - PAST_YEARS, year)}


def upstream_harvest(creel_harvest: float) -> dict[str, float]:
    """The true harvest of each run above the creel's area, given the season's true harvest within it."""
    fish = sum(run.fish for run in _RUNS.values())
    return {name: creel_harvest * run.fish / fish * _UPSTREAM_FOR_EACH_DOWNSTREAM for name, run in _RUNS.items()}


def load_history(store: Store, seed: int, year: int, creel_harvest: float) -> dict[str, Outcome]:
    """Load the past years, and the mail survey and logbooks of `year`. `creel_harvest` is `Truth.harvest`."""
    survey, logbooks = _survey_and_logbooks(Chance(f"{seed} {year} mail survey"), year, creel_harvest)
    outcomes = {}
    with tempfile.TemporaryDirectory() as folder:
        for kind, rows in {"past-runs": list(_published(seed, year)), "harvests": survey, "logbooks": logbooks}.items():
            path = office_file(Path(folder, f"simulated-{kind}.csv"), rows)
            outcomes[kind] = LOADERS[kind](store, Files([path]))
    return outcomes


def _stock(seed: int, year: int, name: str) -> dict[int, _Year]:
    """A stock whose run, under the mean harvest rate, settles at the size of the simulated season's."""
    run, chance = _RUNS[name], Chance(f"{seed} {year} {name} history")
    deaths_for_each_kept = 1 + _RELEASED_FOR_EACH_KEPT * _RELEASE_MORTALITY
    survival = 1 - sum(_HARVEST_RATES) / 2 * deaths_for_each_kept
    beta = (LN_ALPHA + math.log(survival)) / (run.fish * survival)
    due: dict[tuple[int, str], float] = {}
    years = {}
    for past in range(year - PAST_YEARS - _RUN_IN_YEARS, year):
        by_age = {age: due.get((past, age), run.fish * share) for age, share in run.ages.items()}
        years[past] = one = _Year(by_age, sum(by_age.values()) * chance.uniform(*_HARVEST_RATES))
        spawners = one.fish - one.harvest * deaths_for_each_kept
        brood = spawners * math.exp(LN_ALPHA - beta * spawners + chance.gauss(0, _RECRUITMENT_SPREAD))
        weights = {age: share * chance.wobble(_MATURITY_SPREAD) for age, share in run.ages.items()}
        for age, weight in weights.items():
            due[past + sum(map(int, age.split("."))) + 1, age] = brood * weight / sum(weights.values())
    return years


def _published(seed: int, year: int) -> Iterator[_Row]:
    """Each past year as its surveys would have estimated it."""
    chance = Chance(f"{seed} {year} published")
    for name in _RUNS:
        for past, true in list(_stock(seed, year, name).items())[-PAST_YEARS:]:
            harvest = true.harvest * chance.wobble(_CREEL_CV)
            released = true.harvest * _RELEASED_FOR_EACH_KEPT * chance.wobble(_CREEL_CV)
            yield {
                "year": past,
                "run": name,
                **_estimated("inriver_return", true.fish * chance.wobble(_SONAR_CV), _SONAR_CV),
                **_estimated("harvest", harvest, _CREEL_CV),
                **_estimated("catch", harvest + released, _CREEL_CV),
                **_aged(chance, "inriver", true.by_age),
                **_aged(chance, "harvest", true.by_age),
            }


def _estimated(column: str, fish: float, cv: float) -> _Row:
    return {column: round(fish), f"{column}_se": round(fish * cv)}


def _aged(chance: Chance, source: str, by_age: Mapping[str, float]) -> _Row:
    sample = Counter(chance.choices(list(by_age), list(by_age.values()), k=_AGED_FISH))
    return {f"{source}_aged": _AGED_FISH, **{f"{source}_{age}": sample[age] / _AGED_FISH for age in by_age}}


def _survey_and_logbooks(chance: Chance, year: int, creel_harvest: float) -> tuple[list[_Row], list[_Row]]:
    """Anglers who answer the survey put too many of their fish upstream. The guides do not."""
    survey: list[_Row] = []
    logbooks: list[_Row] = []
    for run, upstream in upstream_harvest(creel_harvest).items():
        downstream = upstream / _UPSTREAM_FOR_EACH_DOWNSTREAM
        misplaced = downstream * chance.uniform(0.05, 0.2)
        for area, true, moved in (("downstream", downstream, -misplaced), ("upstream", upstream, misplaced)):
            where: _Row = {"year": year, "species": river.CHINOOK, "run": run, "area": area}
            recalled = round((true + moved) * chance.wobble(_MAIL_SURVEY_CV))
            survey.append(
                {"source": "mail_survey", **where, "harvest": recalled, "se": round(recalled * _MAIL_SURVEY_CV)}
            )
            logbooks.append({**where, "harvest": chance.poisson(true * _GUIDED_SHARE)})
    return survey, logbooks
