"""Running estimators on a store's records, each feeding the next."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from fieldapp.analysis.gathering import Gatherer, SeasonRecords, find_gatherer
from fieldapp.analysis.gathering.season import OUTSIDE_THE_SURVEY
from fieldapp.estimators import Method, Result
from fieldapp.estimators._bayes.posterior import NOT_CONVERGED
from forms.errors import Refusal
from forms.progress import Cancelled, Progress, no_progress
from forms.wording import listed
from sync.store import Store
from sync.store.cached_records import CachedRecords

_YEARS = range(1900, 2200)
_T = TypeVar("_T")


@dataclass(frozen=True)
class Run:
    """An estimate and all that went into it. `method.run(inputs, settings)` gives the same figures again."""

    method: Method[Any, Any]
    inputs: Any
    settings: Any
    result: Result
    year: int | None = None
    """The season, unless the inputs came from a folder."""
    subject: str = ""
    """What was estimated, such as "Chinook, Kenai River, 1987"."""
    chosen: Mapping[str, Any] | None = None
    """The method's settings, with those that chose the records."""
    sources: tuple["Run", ...] = ()
    """The runs whose results went into this one."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The study's words for codes in the figures' groups, such as `"species=410": "Chinook"`."""

    def all_notes(self) -> list[str]:
        """Any failure to converge, its own notes, and then those of every run that fed it."""
        by_season: dict[str, dict[int, Run]] = {}
        for run in self._feeding():
            by_season.setdefault(f"{run.method.name}, {run.year}", {})[id(run)] = run
        feeding = [
            f"{season}: {note}"
            for season, runs in by_season.items()
            for run in runs.values()
            for note in run.result.notes
            # When a survey is run for each stratum, what one run leaves out by date is what the others use.
            if len(runs) == 1 or OUTSIDE_THE_SURVEY not in note
        ]
        return sorted(dict.fromkeys([*self.result.notes, *feeding]), key=lambda note: NOT_CONVERGED not in note)

    def _feeding(self) -> list["Run"]:
        return [run for source in self.sources for run in (source, *source._feeding())]


class Assessment:
    """Estimates from one unchanging view of a store. Nothing is read or run twice, so use it within a snapshot."""

    def __init__(self, store: Store, approved_only: bool = False, progress: Progress = no_progress) -> None:
        self.store, self.approved_only, self.progress = store, approved_only, progress
        self.records = CachedRecords(store)
        self._known: dict[Hashable, Any] = {}

    def remembered(self, key: Hashable, work: Callable[[], _T]) -> _T:
        """What `work` gives or refuses with. Callers share the value, so none may change it."""
        if key not in self._known:
            try:
                self._known[key] = work()
            except Refusal as refusal:
                self._known[key] = refusal
        known: _T = self._known[key]
        if isinstance(known, Refusal):
            raise known
        return known

    def seasons(self, method_name: str | None = None, overrides: Mapping[str, object] | None = None) -> list[int]:
        """The seasons that have any records, or that have what a method needs."""
        years = self.remembered("seasons", self.records.seasons)
        if method_name is None:
            return years
        more = find_gatherer(method_name).loaded_years(self)
        return [year for year in sorted({*years, *more}) if self.has_records(method_name, year, overrides)]

    def has_records(self, method_name: str, year: int, overrides: Mapping[str, object] | None = None) -> bool:
        return find_gatherer(method_name).has_records(SeasonRecords(self, year, overrides))

    def latest_season(self, method_name: str, overrides: Mapping[str, object]) -> int:
        gatherer = find_gatherer(method_name)
        for year in sorted({*self.seasons(), *gatherer.loaded_years(self)}, reverse=True):
            if self.has_records(method_name, year, overrides):
                return year
        raise Refusal(f"The store has no {gatherer.needs}, which {method_name} needs. Enter, import or sync them.")

    def run(self, method_name: str, year: int, overrides: Mapping[str, object] | None = None) -> Run:
        """`overrides` are settings, typed or as text."""
        if year not in _YEARS:
            raise Refusal(f"{year} is not a season. Give the year in which it starts, such as 2024.")
        gatherer, season = find_gatherer(method_name), SeasonRecords(self, year, overrides)
        chosen = gatherer.settings_in(season.study, season.overrides)
        settled = chosen.model_copy(update={"species": chosen.species_name(season.study)})
        key = (method_name, year, repr(settled))
        return self.remembered(key, lambda: self._run(gatherer, season, chosen))

    def _run(self, gatherer: Gatherer[Any, Any], season: SeasonRecords, chosen: Any) -> Run:
        method = gatherer.method
        gatherer.check(season, chosen)
        if not gatherer.has_records(season):
            seasons = [str(other) for other in self.seasons(method.name, season.overrides)]
            others = f" It has them for {listed(seasons, 'and')}." if seasons else ""
            raise Refusal(f"The store has no {gatherer.needs} in the {season.year} season.{others}")
        try:
            inputs = gatherer.gather(season, chosen)
            chosen = chosen.model_copy(update=season.decided)
            settings = gatherer.method_settings(chosen)
            result = method.run(inputs, settings, lambda stage, *done: self.progress(f"{method.name}: {stage}", *done))
        except Cancelled:
            raise
        except Refusal as refusal:
            # What was left out is often the cause.
            lines = [f"No {method.name} estimate for {season.year}. {refusal}", *season.advice, *season.omissions()]
            raise Refusal("\n".join(lines)) from None
        part = next((f", {getattr(chosen, key)} {key}" for key in ("run", "source") if getattr(chosen, key, None)), "")
        return Run(
            method,
            inputs,
            settings,
            replace(result, notes=season.account() + result.notes),
            season.year,
            f"{chosen.species_name(season.study)}, {season.study.river}, {season.year}{part}",
            chosen.model_dump(mode="json", exclude_none=True),
            tuple(season.sources),
            _species_names(season, result),
        )


def _species_names(season: SeasonRecords, result: Result) -> dict[str, str]:
    codes = {figure.group.get("species") for figure in result.figures}
    return {f"species={code}": species.name for code, species in season.study.species.items() if code in codes}


def estimate_from_store(
    store: Store,
    method_name: str,
    *,
    year: int | None = None,
    overrides: Mapping[str, object] | None = None,
    approved_only: bool = False,
    progress: Progress = no_progress,
) -> Run:
    """Estimate one season, by default the latest with this method's records. `overrides` are typed or text."""
    with store.snapshot():
        assessment = Assessment(store, approved_only, progress)
        if year is not None:
            return assessment.run(method_name, year, overrides)
        run = assessment.run(method_name, assessment.latest_season(method_name, overrides or {}), overrides)
    run.result.notes.insert(0, f"This is {run.year}, the latest season that has {find_gatherer(method_name).needs}.")
    return run
